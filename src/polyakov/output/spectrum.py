"""A study's steps as CSV, Mathematica and LaTeX, and in a few words."""

from collections import Counter
from collections.abc import Sequence

from polyakov.output import latex
from polyakov.output.symbols import operator_symbol, symbol
from polyakov.output.writers import as_csv, as_mathematica
from polyakov.solving.branch.step import Step
from polyakov.solving.solvers.result import Status


def step_title(step: Step, tune: str) -> str:
    start = f", {latex.text(step.checks['start'])} start" if "starts_agree" in step.checks else ""
    return f"${symbol(tune)} =$ {latex.number(step.value)}{start}"


def _latex(step: Step, tune: str) -> str:
    if step.status != Status.CONVERGED:
        return f"{step_title(step, tune)}: no solution ({latex.text(step.status)}).\\par\\medskip\n"
    mixed = "lambda_11" in step.operators[0]
    keys = ["dimension", *(["lambda_11", "lambda_22", "a_1221"] if mixed else ["coefficient"])]
    rows = [
        [
            f"${operator_symbol(row['family'], row['n'])}$",
            *(latex.number(row[k], row.get(f"{k}_error")) for k in keys),
        ]
        for row in step.operators
    ]
    return latex.tabular(step_title(step, tune), ["", *(f"${symbol(key)}$" for key in keys)], rows)


def spectrum_texts(steps: Sequence[Step], tune: str) -> dict[str, str]:
    """The text of spectrum.csv, .wl and .tex, by suffix."""
    rows = [row for step in steps for row in step.rows(tune)]
    return {
        "csv": as_csv(rows),
        "wl": as_mathematica(rows),
        "tex": "".join(_latex(step, tune) for step in steps),
    }


def summary(name: str, steps: Sequence[Step], tune: str) -> str:
    counts = ", ".join(
        f"{count} {status}" for status, count in Counter(step.status for step in steps).items()
    )
    roots = [step for step in steps if step.status == Status.CONVERGED]
    found = [f"{counts} in {tune}"]
    if roots:
        found.append(f"residual ≤ {max(step.residual or 0 for step in roots):.0e}")
    if non_unitary := sum(not step.checks["unitary"] for step in roots):
        found.append(f"{non_unitary} non-unitary")
    if disagree := {step.name for step in steps if step.checks.get("starts_agree") is False}:
        found.append(f"the starts disagree at {len(disagree)} value(s)")
    notes = list(dict.fromkeys(step.note for step in sorted(steps, key=lambda s: s in roots) if step.note))
    lines = [f"{name}: {'; '.join(found)} → results/{name}/", *(f"    {note}" for note in notes[:2])]
    return "\n".join(lines) + "\n"
