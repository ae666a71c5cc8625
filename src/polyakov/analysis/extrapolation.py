"""n_max = inf: solve a ladder of truncations, and take the low spectrum to its limit."""

from dataclasses import replace

import numpy as np

from polyakov.analysis.richardson import limit
from polyakov.solving.branch.routes import reach
from polyakov.solving.branch.step import Step
from polyakov.solving.branch.tracking import distance
from polyakov.solving.model import Row
from polyakov.solving.problem import Problem
from polyakov.solving.solvers import minimise
from polyakov.solving.solvers.result import Result, Status
from polyakov.solving.theory import Parameters, System

_REPORTED = 6  # operators of each tower
_GOAL = 1e-11  # on the relative error bars; a larger table is tried until it is met
_EPSILON = float(np.finfo(float).eps)
_Rung = tuple[Problem, Result]
_Cell = tuple[str, int, str]  # family, n, column


def _climb(system: System, below: _Rung, parameters: Parameters) -> _Rung | None:
    problem = system.problem(parameters)
    start = problem.scaled(below[0].model.extended(below[0].values(below[1].x), problem.model))
    result = minimise(problem, start, "newton")
    if result.status != Status.CONVERGED or distance(problem, start, result.x - start) > 0.5:
        journey = reach(system, parameters)  # too far from the rung below to be sure of the branch
        if journey.ending is not None:
            return None
        result = minimise(problem, journey.points[-1].x, "newton")
    return problem, result


def _numbers(problem: Problem, x: np.ndarray, cells: list[_Cell]) -> np.ndarray:
    rows = {(row["family"], row["n"]): row for row in problem.model.spectrum(problem.values(x))}
    return np.array([rows[family, n][column] for family, n, column in cells])


def _sensitivity(problem: Problem, x: np.ndarray, cells: list[_Cell]) -> np.ndarray:
    """How far each number can move if every rule is off by one part of the terms that cancel in it."""
    local, nudge = problem.linearise(x), 1e-9
    shifts = np.linalg.solve(local.jacobian, np.diag(nudge * local.sizes)).T
    moved = np.array([_numbers(problem, x + shift, cells) for shift in shifts]) - _numbers(problem, x, cells)
    return abs(moved).sum(axis=0) / nudge


def _estimate(step: Step, ladder: list[Parameters], rungs: list[_Rung]) -> tuple[Step, float]:
    """The step at infinite truncation, and its largest relative error bar."""
    (problem, result), model = rungs[-1], rungs[-1][0].model
    low = [row for row in step.operators if row["n"] < _REPORTED or row["family"] == "extra"]
    columns = [key for key in low[0] if key not in ("family", "n")]
    cells = [(row["family"], row["n"], key) for row in low for key in columns if row[key] is not None]
    sensitivity = _sensitivity(problem, result.x, cells)
    found = limit(
        np.array([rung["n_max"] + rung["delta_phi"] + 0.25 for rung in ladder]),
        terms := np.array([_numbers(rung, solved.x, cells) for rung, solved in rungs]),
        model.truncation_powers(problem.values(result.x))[: len(rungs) - 2],
        rounding=_EPSILON / 2 * (sensitivity + abs(terms[-1])) + 1e-300,
        bias=model.interpolation_error * sensitivity,
    )
    rows: dict[tuple[str, int], Row] = {
        (row["family"], row["n"]): row | {f"{key}_error": None for key in columns} for row in low
    }
    for (family, n, key), value, error in zip(
        cells, found.values.tolist(), found.errors.tolist(), strict=True
    ):
        rows[family, n] |= {key: value, f"{key}_error": error}
    doubt = "the extrapolation in n_max has not settled, so its error bars are widened"
    top = Step.of(step.name, step.value, problem, result)
    finished = replace(
        step,
        operators=list(rows.values()),
        residual=top.residual,
        checks=top.checks | {"largest_n_max": ladder[-1]["n_max"]},
        note="; ".join(filter(None, [step.note, "" if found.trusted else doubt])),
    )
    return finished, float((found.errors / np.maximum(abs(found.values), 1e-300)).max())


def extrapolate(system: System, step: Step) -> Step:
    if step.status != Status.CONVERGED or step.root is None:
        return replace(step, operators=[row for row in step.operators if row["n"] < _REPORTED])
    inputs = {
        name: step.root[name]
        for name in system.parameters(step.root[system.variable(system.study.tune, 1)[0]])
    }
    if step.orientation:  # past a fold, the inputs do not say which root is meant
        return replace(step, note="an arclength step is not extrapolated in n_max")
    first = system.problem(inputs)
    below, best = (first, minimise(first, first.scaled(step.root), "newton")), None
    for ladder in system.ladders(inputs):
        rungs = []
        for parameters in ladder:
            if (rung := _climb(system, below, parameters)) is None:
                ending = f"the branch ends before these inputs at n_max = {parameters['n_max']}"
                return replace(step, status=str(Status.NO_ROOT), note=ending, root=None)
            rungs.append(below := rung)
        best, error = _estimate(step, ladder, rungs)
        if error <= _GOAL:
            break
    assert best is not None
    return best
