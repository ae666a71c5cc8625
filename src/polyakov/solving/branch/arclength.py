"""Pseudo-arclength continuation: the tuned input becomes an unknown, so that a fold is a regular point."""

import numpy as np

from polyakov.solving.branch.causes import Cause, Point, diagnose
from polyakov.solving.branch.tracking import LONGEST_MOVE
from polyakov.solving.problem import Problem
from polyakov.solving.solvers.newton import contract


def tangent(problem: Problem, x: np.ndarray, orientation: int) -> np.ndarray:
    """The unit null vector t of the Jacobian J, with det [J; t] × `weight_sign` of the sign `orientation`."""
    jacobian = problem.linearise(x).jacobian
    null = np.linalg.svd(jacobian)[2][-1]
    return null * orientation * problem.weight_sign(x) * np.linalg.slogdet(np.vstack([jacobian, null]))[0]


@np.errstate(all="ignore")  # a trial outside the table is NaN, and is rejected
def advance(
    problem: Problem, x: np.ndarray, orientation: int, length: float
) -> tuple[np.ndarray, Cause | None]:
    """Go `length` along the curve of roots of a problem with one unknown to spare.

    Returns the last root, and why the curve ends there if it does.
    """
    remaining, step, direction = length, length, tangent(problem, x, orientation)
    for _ in range(5000):
        if remaining <= 0 or step < 1e-9:
            break
        step = min(step, remaining, LONGEST_MOVE / problem.distance(x, direction))
        found = contract(
            problem, x + step * direction, 0.3 * problem.distance(x, step * direction), direction
        )
        root = None if found is None else found.x
        inside = root is not None and problem.model.limit(problem.values(root), -1e-9) is None
        if root is not None and inside and (ahead := tangent(problem, root, orientation)) @ direction > 0.95:
            x, direction, remaining, step = root, ahead, remaining - step, 2 * step
        else:
            step /= 2
    return x, None if remaining <= 0 else diagnose([Point(0.0, problem, x, problem.linearise(x))])
