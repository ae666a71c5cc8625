"""Tables that a study of any theory can ask for. Each gives its rows and its LaTeX."""

from collections.abc import Sequence

from polyakov.base.rows import Row
from polyakov.output import latex
from polyakov.solving.branch.step import Step
from polyakov.solving.theory import Theory


def convergence(theory: Theory, steps: Sequence[Step]) -> tuple[list[Row], str]:
    """One column per truncation. A blank is an operator that no rule fixes there."""
    found = [{(o.family, o.n): o.numbers for o in step.operators} for step in steps]
    rows: list[Row] = []
    lines = []
    for key in ("dimension", "coefficient"):
        for family, n in sorted({operator for spectrum in found for operator in spectrum}):
            values = [spectrum.get((family, n), {}).get(key) for spectrum in found]
            columns = {f"n_max_{step.name}": value for step, value in zip(steps, values, strict=True)}
            rows.append({"quantity": key, "family": family, "n": n, **columns})
            label = f"${theory.symbol(key)}({theory.families[family]}_{{{n}}})$"
            lines.append([label, *(latex.number(value, digits=7) for value in values)])
    header = [f"${theory.symbol('n_max')}$", *(step.name for step in steps)]
    return rows, latex.tabular("Convergence", header, lines)
