import sys
from pathlib import Path

from polyakov.base.fingerprint import fingerprint
from polyakov.output import catalogue
from polyakov.pipeline import resources, session
from polyakov.pipeline.plan import as_text, paper_tables
from polyakov.pipeline.versions import version_rows
from polyakov.theories import PAPER, table_named

# Not `configfile:`, whose YAML reader misreads numbers and lets duplicate keys pass.
plan = session.begin(
    workflow.basedir,
    workflow.config_settings.configfiles,
    workflow.config_settings.config,
)
session.check_groups(plan, workflow.group_settings.overwrite_groups)
config.clear()
config.update(plan.settings.as_config())


def any_of(offered):
    return "|".join(sorted({name for theory in plan.theories.values() for name in offered(theory)})) or "(?!)"


def figure_of(wildcards):
    return catalogue.pick(wildcards.figure, catalogue.figures(plan.theories[wildcards.study]))


def table_of(wildcards):
    return catalogue.pick(wildcards.kind, catalogue.tables(plan.theories[wildcards.study]))


wildcard_constraints:
    study="|".join(plan.theories) or "(?!)",
    table=r"[a-z+-]+_[^/]+_by\d+",
    interpolation="high_order|hermite",
    step=r"[^/]+",
    n_max=r"\d+|own",
    f_ref=r"[\d.]+",
    figure=any_of(catalogue.figures),
    kind=any_of(catalogue.tables),


onstart:
    session.hold_folder()


onsuccess:
    print(session.closing_words(plan), file=sys.stderr)


def reported(path, name):
    """An output of a study, as the HTML report lists it."""
    return report(path, caption="../report/result.rst", category="{study}", labels={"result": name})


def code(script, *modules):
    """Snakemake does not see imports, so each job has a hash of the source it uses among its parameters."""
    return fingerprint(Path(workflow.basedir, "scripts", f"{script}.py"), *modules)


def study_code(script):
    return lambda wildcards: code(script, *plan.modules(wildcards.study))
