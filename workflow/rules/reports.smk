rule study_table:
    input:
        "results/{study}/steps.json",
    output:
        csv=reported("results/{study}/{kind}.csv", "{kind} (table)"),
        tex="results/{study}/{kind}.tex",
    log:
        "results/logs/{study}/{kind}_table.log",
    localrule: True
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=300,
        runtime=1,
    params:
        study=lambda wildcards: plan.study(wildcards.study),
        caption=lambda wildcards: table_of(wildcards).caption,
        code=lambda wildcards: code("study_table", table_of(wildcards).module, *plan.modules(wildcards.study)),
    script:
        "../../scripts/study_table.py"


rule compare_with_paper:
    input:
        paper_tables(),
    output:
        report(
            "results/comparison.csv",
            caption="../report/comparison.rst",
            category="Comparison with the paper",
        ),
    log:
        "results/logs/comparison.log",
    localrule: True
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=300,
        runtime=1,
    params:
        code=code("compare_with_paper", PAPER),
    script:
        "../../scripts/compare_with_paper.py"


rule provenance:
    output:
        settings=report(
            "results/settings.yaml", caption="../report/settings.rst", category="Settings and versions"
        ),
        versions=report(
            "results/versions.csv", caption="../report/versions.rst", category="Settings and versions"
        ),
    log:
        "results/logs/provenance.log",
    localrule: True
    conda:
        "../../envs/polyakov.yaml"
    threads: 1
    resources:
        mem_mb=300,
        runtime=1,
    params:
        settings=lambda wildcards: as_text(config),
        versions=lambda wildcards: as_text(version_rows()),
    script:
        "../../scripts/provenance.py"
