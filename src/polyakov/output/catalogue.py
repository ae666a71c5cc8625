"""The figures and tables that a study can ask for. Listing them imports no plotting library."""

from collections.abc import Sequence
from importlib import import_module

from polyakov.base.errors import InputError
from polyakov.base.fields import in_known_case, nearest
from polyakov.base.rows import Row
from polyakov.solving.branch.step import Step
from polyakov.solving.solvers.result import Status
from polyakov.solving.theory import Output, Theory

FLOW, _TOWERS = f"{__package__}.figures.flow", f"{__package__}.figures.towers"
_FIGURES = (
    Output("spectrum", FLOW, "The dimensions along the path. Crosses are not solutions."),
    Output("dimensions", _TOWERS, "The dimensions of operators 1 to 4. Open points are non-unitary."),
    Output("coefficients", _TOWERS, "The lowest OPE coefficients against their free values."),
    Output("convergence", _TOWERS, "The spectrum against its values at the largest truncation.", "n_max"),
)
_TABLES = (Output("convergence", f"{__package__}.tables", "The spectrum at each truncation.", "n_max"),)


def _offered(common: Sequence[Output], own: Sequence[Output], theory: Theory) -> dict[str, Output]:
    outputs = [*common, *own] if theory.has_spectrum and theory.has_tower else own
    return {output.name: output for output in outputs if output.tune in (None, theory.study.tune)}


def figures(theory: Theory) -> dict[str, Output]:
    return _offered(_FIGURES, theory.figures, theory)


def tables(theory: Theory) -> dict[str, Output]:
    return _offered(_TABLES, theory.reports, theory)


def pick(name: str, offered: dict[str, Output]) -> Output:
    if (name := in_known_case(name, offered)) not in offered:
        raise InputError(f"this study has no {name!r}. {nearest(name, offered)}")
    return offered[name]


def make_table(name: str, theory: Theory, steps: Sequence[Step]) -> tuple[list[Row], str]:
    """Its rows and its LaTeX."""
    output = pick(name, tables(theory))
    make = getattr(import_module(output.module), output.name)
    return make(theory, [step for step in steps if step.status == Status.CONVERGED])
