rule ensemble:
    input:
        lambda wildcards: plan.ensemble_tables(wildcards.study, wildcards.n_max),
    output:
        "results/{study}/ensemble/n_max_{n_max}/f_ref_{f_ref}.npz",
    log:
        "results/logs/{study}/ensemble/n_max_{n_max}/f_ref_{f_ref}.log",
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=800,
        runtime=lambda wildcards: resources.ensemble_minutes(plan, wildcards.study, wildcards.n_max),
    params:
        study=lambda wildcards: plan.ensemble(wildcards.study, wildcards.n_max),
        code=study_code("ensemble"),
    script:
        "../../scripts/ensemble.py"


rule ensemble_statistics:
    input:
        lambda wildcards: plan.ensemble_files(wildcards.study),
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
        mem_mb=500,
        runtime=2,
    params:
        study=lambda wildcards: plan.ensemble_top(wildcards.study),
        caption="Means and standard deviations over weights and starts, and how many members land elsewhere.",
        code=study_code("ensemble_statistics"),
    script:
        "../../scripts/ensemble_statistics.py"
