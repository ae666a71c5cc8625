rule tabulate:
    output:
        "results/tables/{table}.npz",
    log:
        "results/logs/tables/{table}.log",
    priority: 2
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=lambda wildcards: resources.table_memory(wildcards.table),
        runtime=lambda wildcards: resources.table_minutes(wildcards.table),
    params:
        code=lambda wildcards: code("tabulate", type(table_named(wildcards.table).rule_set).__module__),
    script:
        "../../scripts/tabulate.py"


rule fit:
    input:
        "results/tables/{table}.npz",
    output:
        "results/interpolants/{table}.{interpolation}.npz",
    log:
        "results/logs/interpolants/{table}.{interpolation}.log",
    priority: 2
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=lambda wildcards: resources.table_memory(wildcards.table),
        runtime=1,
    params:
        code=code("fit"),
    script:
        "../../scripts/fit.py"


rule read_own_table:
    output:
        "results/{study}/own_table.npz",
    log:
        "results/logs/{study}/own_table.log",
    localrule: True
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=2,
    params:
        study=lambda wildcards: plan.study(wildcards.study),
        # The file is not an `input`, since Snakemake would read braces in its name as wildcards.
        content=lambda wildcards: plan.own_table_hash(wildcards.study),
        code=study_code("read_own_table"),
    script:
        "../../scripts/read_own_table.py"


rule fit_own_table:
    input:
        "results/{study}/own_table.npz",
    output:
        "results/{study}/own_table.{interpolation}.npz",
    log:
        "results/logs/{study}/own_table.{interpolation}.log",
    localrule: True
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=1,
    params:
        code=code("fit"),
    script:
        "../../scripts/fit.py"
