"""Newton continuation with steps small enough that the root cannot change branch."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from polyakov.base.errors import InputError
from polyakov.solving.problem import Linearised, Problem
from polyakov.solving.solvers.newton import contract, newton_step

LONGEST_MOVE = 0.25  # of a dimension, or of a scaled coefficient relative to its size
_LARGE, _DIVERGED = 1e3, 1e7  # of a scaled coefficient
_MOST_ATTEMPTS = 5000


class Point(NamedTuple):
    t: float
    problem: Problem
    x: np.ndarray
    local: Linearised


ProblemAt = Callable[[float, Point], Problem]  # at t, as seen from the last root


class Track(NamedTuple):
    points: list[Point]  # roots, from t = 0 on
    ending: str | None  # why t = 1 was not reached


def predict(point: Point, problem: Problem) -> np.ndarray:
    """The tangent's prediction for the root of a nearby problem."""
    return point.x + newton_step(point.local._replace(residuals=problem.residuals(point.x)))


def _attempt(last: Point, t: float, problem_at: ProblemAt) -> Point | None:
    try:
        problem = problem_at(t, last)
    except InputError:  # a subdivision landed on a pole of the rules
        return None
    guess = predict(last, problem)
    move = problem.distance(last.x, guess - last.x)
    if not move <= LONGEST_MOVE or (root := contract(problem, guess, 0.4 * move + 1e-3)) is None:
        return None
    point = Point(t, problem, root.x, root.local)
    # The determinant changes sign across a fold, so a root with the other sign is on another branch.
    same_side = np.linalg.slogdet(point.local.jacobian)[0] == np.linalg.slogdet(last.local.jacobian)[0]
    return point if same_side and problem.model.limit(problem.values(point.x), -1e-9) is None else None


def operator_pairs(point: Point) -> dict[str, float]:
    """For each two operators of one OPE, by name, the difference of their dimensions."""
    values = point.problem.values(point.x)
    return {
        f"operators {a.family} {a.n} and {b.family} {b.n}": a.dimension(values) - b.dimension(values)
        for a, b in combinations(point.problem.model.operators, 2)
        if a.channel == b.channel and not (a.added and b.added)
    }


def diagnose(point: Point) -> str:
    """Why no step can be taken from here."""
    problem, sizes = point.problem, np.where(point.problem.layout.is_dimension, 0, abs(point.x))
    if limit := problem.model.limit(problem.values(point.x), 1e-4):
        return limit
    if close := [pair for pair, gap in operator_pairs(point).items() if abs(gap) < 0.02]:
        return f"{close[0]} collide"
    if sizes.max() > _LARGE:
        return f"the coefficient {problem.unknowns[sizes.argmax()]} diverges"
    nudges = 1e-3 * np.vstack([np.eye(len(point.x)), -np.eye(len(point.x))])
    if not np.isfinite(problem.residuals(point.x + nudges)).all():
        return "an operator leaves the table"
    if abs(point.local.jacobian).max() > _LARGE * max(1, sizes.max()):
        return "it is lost in rounding, between terms that grow near a pole of the rules"
    return "the branch folds back (the Jacobian is singular); `arclength` goes round a fold"


@np.errstate(all="ignore")  # a trial outside the table is NaN, and is rejected
def track(problem_at: ProblemAt, first: Point, longest: float, shortest: float) -> Track:
    """Follow the root `first` from t = 0 to t = 1, in steps between `shortest` and `longest`."""
    points, step, growing = [first], longest, True
    for _ in range(_MOST_ATTEMPTS):
        last = points[-1]
        if last.t == 1:
            return Track(points, None)
        if step < shortest or abs(last.x).max() > _DIVERGED:
            break
        t = 1.0 if last.t + step > 1 - 1e-14 else last.t + step
        if point := _attempt(last, t, problem_at):
            points.append(point)
            step, growing = min(longest, step * (2 if growing else 1)), True
        else:
            step, growing = (t - last.t) / 2, False
    return Track(points, diagnose(points[-1]))


def end_of(points: list[Point]) -> float:
    """The t at which a track ends. Rounding stops it short of a pole, so there 1/x is carried on to zero."""
    last = points[-1]
    largest = abs(last.x).argmax()
    before = [point for point in points if 2 * abs(point.x[largest]) < abs(last.x[largest])]
    if abs(last.x[largest]) < _LARGE or not before:
        return last.t
    return min(1.0, last.t + (last.t - before[-1].t) / float(last.x[largest] / before[-1].x[largest] - 1))
