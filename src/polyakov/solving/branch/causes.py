"""Why a root cannot be followed further, as far as the last roots show it."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from polyakov.solving.problem import Linearised, Problem

_LARGE = 1e3  # of a scaled coefficient


class Point(NamedTuple):
    t: float
    problem: Problem
    x: np.ndarray
    local: Linearised


class Cause(NamedTuple):
    text: str
    way_out: str = ""  # what to try, if it is our numerics that give out
    at_top: bool = False  # it is the highest operator kept that misbehaves


FOLD = Cause("the branch folds back")


class Pole(NamedTuple):
    t: float
    name: str


def nearest_pole(points: Sequence[Point]) -> Pole | None:
    """Where a large coefficient will diverge, found by carrying 1/x on to zero.

    It must grow ever faster. One that is merely large, or grows like a power, has no pole.
    """
    last, poles = points[-1], []
    for index in np.flatnonzero(abs(last.x) > _LARGE):
        halvings = [(last.t, abs(last.x[index]))]
        for point in reversed(points):
            if 0 < 2 * abs(point.x[index]) < halvings[-1][1] and len(halvings) < 3:
                halvings.append((point.t, abs(point.x[index])))
        if len(halvings) == 3:
            (t2, x2), (t1, x1), (t0, x0) = halvings
            if math.log(x2 / x1) * (t1 - t0) > 1.2 * math.log(x1 / x0) * (t2 - t1):
                poles.append((abs(last.x[index]), t2 + (t2 - t1) / float(x2 / x1 - 1), index))
    if not poles:
        return None
    _, t, index = max(poles)
    return Pole(t, last.problem.unknowns[index])


def operator_pairs(point: Point) -> dict[str, float]:
    """For each two operators of one OPE, by name, the difference of their dimensions."""
    values = point.problem.values(point.x)
    return {
        f"operators {a.family} {a.n} and {b.family} {b.n}": a.dimension(values) - b.dimension(values)
        for a, b in combinations(point.problem.model.operators, 2)
        if a.channel == b.channel and not (a.added and b.added)
    }


def _divergence(problem: Problem, name: str) -> Cause:
    variables = problem.model.variables
    own = variables[problem.model.position[name]]
    top = max(variable.level for variable in variables if variable.family == own.family)
    return Cause(f"the coefficient {name} diverges", at_top=own.level == top > 0)


def diagnose(points: Sequence[Point]) -> Cause:
    """Why no step can be taken from the last of these roots."""
    _, problem, x, local = points[-1]
    if limit := problem.model.limit(problem.values(x), 1e-4):
        return Cause(limit)
    if close := [pair for pair, gap in operator_pairs(points[-1]).items() if abs(gap) < 0.02]:
        return Cause(f"{close[0]} collide")
    if pole := nearest_pole(points):
        return _divergence(problem, pole.name)
    sizes = np.where(problem.layout.is_dimension, 0, abs(x))
    if len(points) == 1 and sizes.max() > _LARGE:  # there is no history to judge by
        return Cause(
            f"the coefficient {problem.unknowns[sizes.argmax()]} diverges, or is too large to follow"
        )
    nudges = np.array([[1e-3], [-1e-3]])
    if not np.isfinite(problem.residuals(x + nudges)).all():
        return Cause(
            "an operator leaves the range of dimensions in which the sum rules are known",
            "inputs short of that end, or a wider table if it is your own",
        )
    if abs(local.jacobian).max() > _LARGE * max(1, sizes.max()):
        return Cause(
            "it is lost in rounding, between large terms of the sum rules that cancel",
            "inputs further from where the sum rules are singular",
        )
    return FOLD
