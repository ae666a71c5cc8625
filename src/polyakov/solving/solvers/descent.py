"""Gradient descent and Adam on the paper's loss, compiled by JAX."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from polyakov.solving.problem import Layout, Problem
from polyakov.solving.solvers.result import TOLERANCE, Result, is_stationary, misfit, statuses
from polyakov.tables.pieces import Array

jax.config.update("jax_enable_x64", True)

_AIM = TOLERANCE / 4
_WORST_CONDITION = 2e5


def _optimiser(method: str, rate: Array, momentum: Array, size: Array) -> Any:
    """`rate` is the largest stable step of plain descent, `size` the length of the first gradient."""
    if method == "gradient_descent":
        return optax.sgd(rate, momentum, nesterov=True)
    # Adam's ε takes over as the gradient fades, and holds its step at the stable one.
    return optax.adam(rate * size, b1=momentum, eps=size * (1 - momentum))


@lru_cache(maxsize=8)
def _compiled_round(layout: Layout, method: str) -> Callable[..., Any]:
    def run(start: Array, given: Array, weights: Array, aim: Array, steps: Array, *tuning: Array) -> Any:
        """At most `steps` steps; returns the best displacement seen, its loss, and the steps taken."""
        optimiser = _optimiser(method, *tuning)

        # The variable is the displacement from `start`, so that steps below the rounding of x add up.
        def loss(x: Array) -> tuple[Array, Array]:
            rules = layout.rules(layout.state(start + x, given, jnp), jnp)
            return rules**2 @ weights, rules

        def step(carry: Any) -> Any:
            x, state, best, lowest, count, _ = carry
            (value, rules), gradient = jax.value_and_grad(loss, has_aux=True)(x)
            arrived = jnp.all(abs(rules) <= aim)
            keep = arrived | (value <= lowest * (1 + 1e-13))  # at a minimum the loss is flat to rounding
            updates, state = optimiser.update(gradient, state)
            best, lowest = jnp.where(keep, x, best), jnp.where(keep, value, lowest)
            return x + updates, state, best, lowest, count + 1, arrived | ~jnp.isfinite(value)

        x = jnp.zeros_like(start)
        carry = (x, optimiser.init(x), x, jnp.inf, 0, False)
        return jax.lax.while_loop(lambda c: (c[4] < steps) & ~c[5], step, carry)[2:5]

    return jax.jit(run)


def descend(problem: Problem, start: np.ndarray, weights: np.ndarray, method: str, budget: int) -> Result:
    """Every update uses the gradient alone. Between rounds, the extreme singular values of the
    Jacobian set the learning rate and the momentum; a round that fails halves the rate."""
    x, local, iterations, length, caution = start, problem.linearise(start), 0, 50, 1.0
    while (
        iterations < budget and caution > 1e-4 and misfit(local) > _AIM and not is_stationary(local, weights)
    ):
        singular = np.linalg.svd(np.sqrt(weights)[:, None] * local.jacobian, compute_uv=False)
        condition = min(singular[0] / max(singular[-1], 1e-300), _WORST_CONDITION, length)
        gradient = 2 * (weights * local.residuals) @ local.jacobian
        tuning = caution / (2 * singular[0] ** 2), (condition - 1) / (condition + 1), np.linalg.norm(gradient)
        best, lowest, steps = _compiled_round(problem.layout, method)(
            x,
            problem.given,
            weights,
            _AIM * local.sizes,
            min(length, budget - iterations),
            *map(float, tuning),
        )
        iterations += int(steps)
        if lowest < (1 - 1e-12) * (local.residuals**2 @ weights):
            length = min(2 * length, 200_000)
        else:
            caution /= 2
        x = x + np.asarray(best)
        local = problem.linearise(x)
    return Result(x, float(abs(local.residuals).max()), iterations, statuses(local, weights)[0])
