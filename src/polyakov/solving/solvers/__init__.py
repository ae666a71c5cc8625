"""Minimisers of the weighted sum of squared rules."""

import numpy as np

from polyakov.solving.problem import Problem
from polyakov.solving.solvers.descent import descend
from polyakov.solving.solvers.newton import find_root
from polyakov.solving.solvers.result import Result


def minimise(
    problem: Problem, start: np.ndarray, method: str, f_ref: float | None = None, budget: int | None = None
) -> Result:
    weights = problem.weights(f_ref)
    if method == "newton":
        return find_root(problem, start, weights, budget or 200)
    return descend(problem, start, weights, method, budget or 1_000_000)
