"""n_max = inf: solve a ladder of truncations, and take the low spectrum to its limit."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from polyakov.analysis.richardson import best_limit, limit
from polyakov.solving.branch.routes import reach
from polyakov.solving.branch.step import Step
from polyakov.solving.model import EXTRA, Operator, Values
from polyakov.solving.problem import Problem
from polyakov.solving.solvers import minimise
from polyakov.solving.solvers.result import Result, Status
from polyakov.solving.theory import Theory

REPORTED = 6  # operators of each tower
_GOAL = 1e-11  # on the relative error bars; a larger table is tried until it is met
_LONG_LADDER = 10  # from here on there are rungs to spare, to choose the number of powers by
_EPSILON = float(np.finfo(float).eps)
_Cell = tuple[str, int, str]  # family, n, column


class _Rung(NamedTuple):
    n_max: int
    problem: Problem
    result: Result


def _climb(theory: Theory, below: _Rung, inputs: Values) -> _Rung | None:
    problem, values = theory.problem(inputs), below.problem.values(below.result.x)
    start = problem.scaled(below.problem.model.extended(values, theory.truncation.n_max))
    result = minimise(problem, start, "newton")
    if result.status != Status.CONVERGED or problem.distance(start, result.x - start) > 0.5:
        journey = reach(theory, inputs)  # too far from the rung below to be sure of the branch
        if journey.ending is not None:
            return None
        result = minimise(problem, journey.points[-1].x, "newton")
    return _Rung(theory.truncation.n_max, problem, result)


def _numbers(problem: Problem, x: np.ndarray, cells: list[_Cell]) -> np.ndarray:
    found = {(o.family, o.n): o.numbers for o in problem.model.spectrum(problem.values(x))}
    return np.array([found[family, n][column] for family, n, column in cells])


def _sensitivity(problem: Problem, x: np.ndarray, cells: list[_Cell]) -> np.ndarray:
    """How far each number can move if every rule is off by one part of the terms that cancel in it."""
    local, nudge = problem.linearise(x), 1e-9
    shifts = np.linalg.solve(local.jacobian, np.diag(nudge * local.sizes)).T
    moved = np.array([_numbers(problem, x + shift, cells) for shift in shifts]) - _numbers(problem, x, cells)
    return abs(moved).sum(axis=0) / nudge


def _estimate(step: Step, rungs: list[_Rung], delta_phi: float) -> tuple[Step, float]:
    """The step at infinite truncation, and its largest relative error bar."""
    n_max, problem, result = rungs[-1]
    cells = [
        (o.family, o.n, key) for o in step.operators for key, x in o.numbers.items() if not math.isnan(x)
    ]
    sensitivity = _sensitivity(problem, result.x, cells)
    terms = np.array([_numbers(rung.problem, rung.result.x, cells) for rung in rungs])
    found = (best_limit if len(rungs) >= _LONG_LADDER else limit)(
        np.array([rung.n_max + delta_phi + 0.25 for rung in rungs]),
        terms,
        problem.model.truncation_powers(problem.values(result.x))[: len(rungs) - 2],
        rounding=_EPSILON / 2 * (sensitivity + abs(terms[-1])) + 1e-300,
        bias=problem.model.interpolation_error * sensitivity,
    )
    numbers = {
        (o.family, o.n): o.numbers | {f"{key}_error": math.nan for key in o.numbers} for o in step.operators
    }
    for (family, n, key), value, error in zip(
        cells, found.values.tolist(), found.errors.tolist(), strict=True
    ):
        numbers[family, n] |= {key: value, f"{key}_error": error}
    doubt = "the extrapolation in n_max has not settled, so its error bars are widened"
    top = Step.of(step.name, step.value, problem, result)
    finished = replace(
        step,
        operators=[Operator(*key, entry) for key, entry in numbers.items()],
        residual=top.residual,
        checks=top.checks | {"largest_n_max": n_max},
        note="; ".join(filter(None, [step.note, "" if found.trusted else doubt])),
    )
    return finished, float((found.errors / np.maximum(abs(found.values), 1e-300)).max())


def extrapolate(theory: Theory, step: Step) -> Step:
    if step.status != Status.CONVERGED or step.root is None:
        return replace(step, operators=[o for o in step.operators if o.n < REPORTED])
    if step.orientation:  # past a fold, the inputs do not say which root is meant
        return replace(step, note="an arclength step is not extrapolated in n_max")
    inputs = {name: step.root[name] for name in theory.given(step.root[theory.tuned])}
    first = theory.problem(inputs)
    below = _Rung(theory.truncation.n_max, first, minimise(first, first.scaled(step.root), "newton"))
    low = replace(step, operators=[o for o in step.operators if o.n < REPORTED or o.family == EXTRA])
    for ladder in theory.ladders(inputs):
        rungs = []
        for truncation in ladder:
            if (rung := _climb(theory.truncated(truncation), below, inputs)) is None:
                ending = f"the branch ends before these inputs at n_max = {truncation.n_max}"
                return replace(step, status=str(Status.NO_ROOT), note=ending, root=None)
            rungs.append(below := rung)
        best, error = _estimate(low, rungs, inputs["delta_phi"])
        if error <= _GOAL:
            break
    return best
