import sys
from pathlib import Path

from polyakov.output.figures.catalogue import FIGURE_MODULES, FIGURES
from polyakov.base.fingerprint import fingerprint
from polyakov.pipeline import resources, session
from polyakov.pipeline.plan import PAPER_TABLE, as_text, interpolant_path
from polyakov.output.tables import TABLES
from polyakov.pipeline.versions import version_rows

# Not `configfile:`, whose YAML reader misreads numbers and lets duplicate keys pass.
plan = session.begin(
    workflow.basedir,
    workflow.config_settings.configfiles,
    workflow.config_settings.config,
)
session.check_groups(plan, workflow.group_settings.overwrite_groups)
config.clear()
config.update(plan.settings.as_config())


wildcard_constraints:
    study="|".join(plan.systems) or "(?!)",
    table=r"[a-z+-]+_[^/]+_by\d+",
    interpolation="high_order|hermite",
    step=r"[^/]+",
    n_max=r"\d+|own",
    f_ref=r"[\d.]+",
    figure="|".join(FIGURES),
    kind="|".join(TABLES),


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
