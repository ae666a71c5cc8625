"""Gradient descent and Adam on the paper's loss. Short descents run in NumPy, long ones compiled by JAX."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from polyakov.base.guest import inherited_jax
from polyakov.solving.problem import Layout, Problem
from polyakov.solving.solvers.result import TOLERANCE, Result, is_stationary, loss, misfit, statuses
from polyakov.solving.solvers.updates import Round, State, update

_AIM, _NOISE = TOLERANCE / 4, 1e4 * TOLERANCE
_WORST_CONDITION = 2e5
# Past either of these, starting JAX costs less than it saves.
_MANY_STEPS, _SLOW_CONDITION = 6000, 150
_plain_steps = WeakKeyDictionary[Layout, int]()  # taken so far, over all the problems that share a layout


def _plain_round(problem: Problem, method: str, plan: Round) -> State:
    state = State.first(plan.start)
    while not state.stop:
        local = problem.linearise(plan.start + state.x)
        gradient = 2 * (plan.weights * local.residuals) @ local.jacobian
        state = update(method, plan, state, local.residuals, gradient, np)
    _plain_steps[problem.layout] = _plain_steps.get(problem.layout, 0) + state.count
    return state


def _runner(is_long: bool) -> Callable[[Problem, str, Round], State]:
    if not is_long or inherited_jax():
        return _plain_round
    from polyakov.solving.solvers.compiled import compiled_round  # imports JAX

    return compiled_round


def descend(problem: Problem, start: np.ndarray, weights: np.ndarray, method: str, budget: int) -> Result:
    """Every update uses the gradient alone. Between rounds, the extreme singular values of the Jacobian
    set the learning rate and the momentum. A round that gains nothing halves the rate.

    Gains are judged here alone: a round's own arithmetic may round otherwise.
    """
    x, local, iterations, length, caution = start, problem.linearise(start), 0, 50, 1.0
    record, run = loss(local, weights), _runner(is_long=False)
    while (
        iterations < budget and caution > 1e-4 and misfit(local) > _AIM and not is_stationary(local, weights)
    ):
        singular = np.linalg.svd(np.sqrt(weights)[:, None] * local.jacobian, compute_uv=False)
        condition = min(singular[0] / max(singular[-1], 1e-300), _WORST_CONDITION)
        if run is _plain_round:
            is_slow = condition > _SLOW_CONDITION and budget > _MANY_STEPS
            run = _runner(is_slow or _plain_steps.get(problem.layout, 0) + length > _MANY_STEPS)
        condition = min(condition, length)
        size = np.linalg.norm(2 * (weights * local.residuals) @ local.jacobian)
        tuning = map(float, (caution / (2 * singular[0] ** 2), (condition - 1) / (condition + 1), size))
        steps = min(length, budget - iterations)
        state = run(problem, method, Round(x, problem.given, weights, _AIM * local.sizes, steps, *tuning))
        x, iterations = x + np.asarray(state.best), iterations + int(state.count)
        local = problem.linearise(x)
        reached = loss(local, weights)
        # A round several times as long as the condition number gains digits, unless rounding stops it.
        floor = _NOISE if steps * caution > 4 * condition else TOLERANCE
        if misfit(local) <= floor and not reached < record / 2:
            break
        if reached < (1 - 1e-12) * record:
            record, length = reached, min(2 * length, 200_000)
        else:
            caution /= 2
    return Result(x, float(abs(local.residuals).max()), iterations, statuses(local, weights)[0])
