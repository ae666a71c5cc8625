"""Newton's method, plain and with Levenberg–Marquardt damping."""

import numpy as np

from polyakov.solving.problem import Linearised, Problem
from polyakov.solving.solvers.result import TOLERANCE, Result, Status, is_stationary, misfit, statuses

_ROUNDING = 2e-15


def newton_step(local: Linearised) -> np.ndarray:
    """The step to the root of the linearised rules; NaN where there is none."""
    try:
        return np.linalg.solve(local.jacobian, -local.residuals)
    except np.linalg.LinAlgError:
        return np.full(local.jacobian.shape[-1], np.nan)


@np.errstate(all="ignore")
def _undamped(problem: Problem, x: np.ndarray, budget: int) -> Result | None:
    """The root of a square problem, if full steps contract to it from the first on."""
    reach = 0.5
    for iterations in range(budget + 1):
        local = problem.linearise(x)
        error = misfit(local)
        step = x * 0 if error <= _ROUNDING else newton_step(local)
        if not 0 < (length := abs(step).max()) < reach or reach < 1e-9:
            residual = float(abs(local.residuals).max())
            return Result(x, residual, iterations, Status.CONVERGED) if error <= TOLERANCE else None
        x, reach = x + step, length / 2
    return None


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


def find_root(problem: Problem, start: np.ndarray, weights: np.ndarray, budget: int) -> Result:
    """Full steps where they work, and damped ones where they do not."""
    if problem.is_square and (result := _undamped(problem, start, budget)):
        return result
    damped = levenberg_marquardt(problem, start[None], weights, budget)[0]
    # Damped steps square the condition number, and can stall just short of a root.
    stalled = problem.is_square and damped.status != Status.CONVERGED and damped.residual < 1e-7
    if stalled and (result := _undamped(problem, damped.x, 8)):
        return result._replace(iterations=damped.iterations + result.iterations)
    return damped
