"""Tables that a study can ask for by name. Each gives its rows and its LaTeX."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from polyakov.base.errors import InputError
from polyakov.diagrams import free
from polyakov.output import latex
from polyakov.output.spectrum import step_title
from polyakov.output.symbols import operator_symbol, symbol
from polyakov.solving.branch.step import Step
from polyakov.solving.model import Row
from polyakov.solving.solvers.result import Status
from polyakov.solving.study import Study


def corrections(values: dict[str, float]) -> dict[str, tuple[float, float]]:
    """γ_n and δ_n of a single-correlator root, each beside its first-order value."""
    delta_phi, count = values["delta_phi"], int(values["n_max"]) + 1
    gammas, deltas = ((values["gamma0"] * slope).tolist() for slope in free.first_order(delta_phi, count))
    boson = free.boson_coefficients(delta_phi, count).tolist()
    result = {f"gamma{n}": (values[f"gamma{n}"], gammas[n]) for n in range(1, count)}
    return result | {f"delta{n}": (values[f"a{n}"] - boson[n], deltas[n]) for n in range(count)}


def deviation_percent(value: float, first_order: float) -> float | None:
    return 100 * abs(value / first_order - 1) if first_order else None


def _first_order(study: Study, steps: Sequence[Step]) -> tuple[list[Row], str]:
    rows, text = [], ""
    for step in steps:
        assert step.root is not None
        lines = []
        for name, (ours, first) in corrections(step.root).items():
            percent = deviation_percent(ours, first)
            rows.append(
                {
                    study.tune: step.value,
                    "quantity": name,
                    "value": ours,
                    "first_order": first,
                    "deviation_percent": percent,
                }
            )
            numbers = [
                latex.number(ours, digits=6),
                latex.number(first, digits=6),
                latex.number(percent, digits=3),
            ]
            lines.append([rf"$\{name[:5]}_{{{name[5:]}}}$", *numbers])
        text += latex.tabular(
            step_title(step, study.tune), ["", "solved", "first order", r"deviation \%"], lines
        )
    return rows, text


def _convergence(study: Study, steps: Sequence[Step]) -> tuple[list[Row], str]:
    """One column per truncation. A blank is an operator that no rule fixes there."""
    operators = dict.fromkeys((row["family"], row["n"]) for step in steps for row in step.operators)
    lookup = [{(row["family"], row["n"]): row for row in step.operators} for step in steps]
    rows, lines = [], []
    for key in ("dimension", "coefficient"):
        for family, n in sorted(operators):
            values = [found.get((family, n), {}).get(key) for found in lookup]
            columns = {f"n_max_{step.name}": value for step, value in zip(steps, values, strict=True)}
            rows.append({"quantity": key, "family": family, "n": n} | columns)
            label = f"${symbol(key)}({operator_symbol(family, n)})$"
            lines.append([label, *(latex.number(value, digits=7) for value in values)])
    header = [f"${symbol('n_max')}$", *(step.name for step in steps)]
    return rows, latex.tabular("Convergence", header, lines)


class TableKind(NamedTuple):
    make: Callable[[Study, Sequence[Step]], tuple[list[Row], str]]
    caption: str
    systems: tuple[str, ...]
    tune: str | None = None


TABLES = {
    "first_order": TableKind(
        _first_order, "The corrections γ_n and δ_n beside their first-order values.", ("single",)
    ),
    "convergence": TableKind(_convergence, "The spectrum at each truncation.", ("single", "mixed"), "n_max"),
}


def make_table(name: str, study: Study, steps: Sequence[Step]) -> tuple[list[Row], str]:
    if not study.matches(TABLES[name].systems, TABLES[name].tune):
        raise InputError(f"this study has no table {name!r}")
    return TABLES[name].make(study, [step for step in steps if step.status == Status.CONVERGED])
