rule ensemble:
    input:
        inputs(recipes.ensemble),
    output:
        "results/{study}/ensemble/n_max_{n_max}/f_ref_{f_ref}.npz",
    log:
        "results/logs/{study}/ensemble/n_max_{n_max}/f_ref_{f_ref}.log",
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=lambda wildcards: resources.ensemble_memory(plan, wildcards.study, wildcards.n_max),
        runtime=lambda wildcards: resources.ensemble_minutes(plan, wildcards.study, wildcards.n_max),
    params:
        recipe=recipe(recipes.ensemble),
    script:
        "../../scripts/ensemble.py"


rule ensemble_statistics:
    input:
        inputs(recipes.ensemble_statistics),
    output:
        csv=reported("results/{study}/ensemble.csv", "ensemble (table)"),
        tex="results/{study}/ensemble.tex",
        members="results/{study}/ensemble_members.csv",
    log:
        "results/logs/{study}/ensemble.log",
    localrule: True
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=lambda wildcards: resources.members_memory(plan, wildcards.study),
        runtime=2,
    params:
        recipe=recipe(recipes.ensemble_statistics),
        caption="Means and standard deviations over weights and starts, and how many members land elsewhere.",
    script:
        "../../scripts/ensemble_statistics.py"
