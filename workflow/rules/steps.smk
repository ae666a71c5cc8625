rule step:
    input:
        unpack(lambda wildcards: plan.step_inputs(wildcards.study, wildcards.step)),
    output:
        "results/{study}/steps/{step}.json",
    log:
        "results/logs/{study}/steps/{step}.log",
    # A chain cannot be shared between cores, so it goes before the work that can.
    priority: 1
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=700,
        runtime=lambda wildcards: resources.step_minutes(plan, wildcards.study, wildcards.step),
    params:
        study=lambda wildcards: plan.study(wildcards.study),
        moves=lambda wildcards: plan.moves(wildcards.study, wildcards.step),
        code=study_code("step"),
    script:
        "../../scripts/step.py"


rule collect:
    input:
        lambda wildcards: plan.step_files(wildcards.study),
    output:
        csv=reported("results/{study}/spectrum.csv", "spectrum (table)"),
        wl="results/{study}/spectrum.wl",
        tex="results/{study}/spectrum.tex",
        steps="results/{study}/steps.json",
        summary="results/{study}/summary.txt",
    log:
        "results/logs/{study}/collect.log",
    localrule: True
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=2,
    params:
        study=lambda wildcards: plan.study(wildcards.study),
        order=lambda wildcards: " ".join(plan.jobs(wildcards.study)),
        caption="Every operator at every step, with its status, residual and crossing check.",
        code=study_code("collect"),
    script:
        "../../scripts/collect.py"
