# The truncated Polyakov bootstrap: tabulate → fit → one job a step → tables and figures.


include: "workflow/rules/common.smk"


rule all:
    input:
        lambda wildcards: plan.targets(),


include: "workflow/rules/tables.smk"
include: "workflow/rules/steps.smk"
include: "workflow/rules/ensembles.smk"
include: "workflow/rules/reports.smk"
include: "workflow/rules/figures.smk"


report: "workflow/report/workflow.rst"


# An importer's `prefix` moves the results.
run.begin(results=Path(rules.provenance.output.settings).parent)
