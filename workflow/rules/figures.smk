rule figure:
    input:
        steps=reads(plan.figure, "steps"),  # of its own study, then of those overlaid
        stamp=stamp(plan.figure),
    output:
        "results/{study}/{figure}.pdf",
        reported("results/{study}/{figure}.png", "{figure} (figure)"),
    log:
        "results/logs/{study}/{figure}.log",
    localrule: True
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=lambda wildcards: resources.results_memory(plan.theories, wildcards.study),
        runtime=2,
    params:
        recipe=recipe(plan.figure),
        caption=lambda wildcards: figure_of(wildcards).caption,
    script:
        "../../scripts/figure.py"


rule ensemble_figure:
    input:
        batches=reads(plan.ensemble_figure, "batches"),
        stamp=stamp(plan.ensemble_figure),
    output:
        "results/{study}/ensemble.pdf",
        reported("results/{study}/ensemble.png", "ensemble (figure)"),
    log:
        "results/logs/{study}/ensemble_figure.log",
    localrule: True
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=lambda wildcards: resources.members_memory(theory_of(wildcards)),
        runtime=2,
    params:
        recipe=recipe(plan.ensemble_figure),
        caption="Means and standard deviations of the corrections, at the ensemble's largest truncation.",
    script:
        "../../scripts/ensemble_figure.py"
