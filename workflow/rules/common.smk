from polyakov.output import catalogue
from polyakov.pipeline import resources
from polyakov.pipeline.session import Session, plain_errors

# Not `configfile:`, whose YAML reader misreads numbers and lets duplicate keys pass.
session = Session(workflow)
plan, recipes = session.plan, session.recipes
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


# The jobs of one submission take turns; submissions do not.
resource_scopes:
    turn="local",


onstart:
    session.begin()


def reported(path, name):
    """An output of a study, as the HTML report lists it."""
    return report(path, caption="../report/result.rst", category="{study}", labels={"result": name})


def inputs(recipe_of):
    """A rule's input files, from its recipe. Asking for them also marks the job if its files are stale."""

    def files(wildcards):
        with plain_errors():
            return session.inputs(recipe_of(**wildcards))

    return files


def recipe(recipe_of):
    return lambda wildcards: recipe_of(**wildcards).as_text()
