"""Newton's method, plain and with Levenberg–Marquardt damping."""

import numpy as np

from polyakov.problems.problem import Linearised, Problem
from polyakov.solvers.result import TOLERANCE, Result, Status, is_stationary, misfit, statuses

_ROUNDING = 2e-15


def newton_step(local: Linearised) -> np.ndarray:
    """The step to the root of the linearised rules; NaN where there is none."""
    try:
        return np.linalg.solve(local.jacobian, -local.residuals)
    except np.linalg.LinAlgError:
        return np.full(local.jacobian.shape[-1], np.nan)


@np.errstate(all="ignore")
def polish(problem: Problem, result: Result) -> Result:
    """Finish a near root with undamped steps, which cope with the square of the condition number."""
    if result.status == Status.CONVERGED or not problem.is_square or not result.residual < 1e-7:
        return result
    x, local = result.x, problem.linearise(result.x)
    for steps in range(1, 9):
        local = problem.linearise(x := x + newton_step(local))
        if misfit(local) <= TOLERANCE / 10:
            return Result(x, float(abs(local.residuals).max()), result.iterations + steps, Status.CONVERGED)
    return result


def _loss(local: Linearised, weights: np.ndarray) -> np.ndarray:
    return (weights * local.residuals**2).sum(axis=-1)  # not BLAS, whose rounding depends on the batch


def _damped_step(local: Linearised, weights: np.ndarray, damping: np.ndarray) -> np.ndarray:
    weighted = local.jacobian.mT * weights
    normal = weighted @ local.jacobian
    # Damping in proportion to the residual keeps convergence quadratic, also onto a family of roots.
    size = np.sqrt(_loss(local, weights))
    shift = damping * size + 1e-16 * np.trace(normal, axis1=-2, axis2=-1) + 1e-300
    normal += shift[:, None, None] * np.eye(normal.shape[-1])
    return -np.linalg.solve(normal, weighted @ local.residuals[..., None])[..., 0]


@np.errstate(all="ignore")  # a trial outside the table is NaN, and is rejected
def levenberg_marquardt(
    problem: Problem, starts: np.ndarray, weights: np.ndarray, budget: int
) -> list[Result]:
    """Minimise from each row of `starts`. The rows do not influence each other."""
    x = np.array(starts, dtype=float)
    local = problem.linearise(x)
    loss, damping = _loss(local, weights), np.full(len(x), 1e-3)
    iterations = np.zeros(len(x), dtype=int)
    active = np.flatnonzero(misfit(local) > _ROUNDING)
    while active.size:
        here = Linearised(*(part[active] for part in local))
        trial = x[active] + _damped_step(here, weights, damping[active])
        there = problem.linearise(trial)
        trial_loss = _loss(there, weights)
        better = trial_loss < loss[active]
        # One step beyond the tolerance takes a root to rounding.
        done = (misfit(here) <= TOLERANCE) | better & (misfit(there) <= _ROUNDING)
        done |= (damping[active] > 1e12) | ~better & is_stationary(here, weights, 1e-9)
        moved = active[better]
        x[moved], loss[moved] = trial[better], trial_loss[better]
        for part, new in zip(local, there, strict=True):
            part[moved] = new[better]
        damping[active] *= np.where(better, 1 / 4, 8)
        iterations[active] += 1
        active = active[~done & (iterations[active] < budget)]
    largest = abs(local.residuals).max(axis=-1).tolist()
    return [
        Result(*fields)
        for fields in zip(x, largest, iterations.tolist(), statuses(local, weights), strict=True)
    ]
