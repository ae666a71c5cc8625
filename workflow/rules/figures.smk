rule figure:
    input:
        lambda wildcards: [f"results/{name}/steps.json" for name in plan.drawn(wildcards.study)],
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
        mem_mb=400,
        runtime=2,
    params:
        studies=lambda wildcards: [(name, plan.study(name)) for name in plan.drawn(wildcards.study)],
        caption=lambda wildcards: figure_of(wildcards).caption,
        code=lambda wildcards: code(
            "figure", figure_of(wildcards).module, *plan.modules(*plan.drawn(wildcards.study))
        ),
    script:
        "../../scripts/figure.py"


rule ensemble_figure:
    input:
        lambda wildcards: plan.ensemble_files(wildcards.study),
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
        mem_mb=400,
        runtime=2,
    params:
        study=lambda wildcards: plan.ensemble_top(wildcards.study),
        caption="Means and standard deviations of the corrections, at the ensemble's largest truncation.",
        code=study_code("ensemble_figure"),
    script:
        "../../scripts/ensemble_figure.py"
