rule step:
    input:
        inputs(recipes.step),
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
        mem_mb=lambda wildcards: resources.step_memory(plan, wildcards.study, wildcards.step),
        runtime=lambda wildcards: resources.step_minutes(plan, wildcards.study, wildcards.step),
        turn=1,
    params:
        recipe=recipe(recipes.step),
    script:
        "../../scripts/step.py"


rule collect:
    input:
        inputs(recipes.collect),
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
        mem_mb=lambda wildcards: resources.results_memory(plan, wildcards.study),
        runtime=2,
    params:
        recipe=recipe(recipes.collect),
        caption="Every operator at every step, with its status, residual and crossing check.",
    script:
        "../../scripts/collect.py"
