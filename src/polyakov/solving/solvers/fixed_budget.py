"""The paper's own protocol: unscaled variables and rules, and a fixed number of first-order steps."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from polyakov.solving.problem import Problem
from polyakov.tables.pieces import Array

jax.config.update("jax_enable_x64", True)

_BATCH = 16  # always this shape, so that a member's rounding does not depend on how many there are


def descend_unscaled(
    problem: Problem, states: np.ndarray, weights: np.ndarray, steps: int, rate: float
) -> np.ndarray:
    """Adam from each of `states`, its rate falling from `rate` to zero along a cosine."""
    layout, unknown = problem.layout, problem.layout.embed.any(axis=0)
    optimiser = optax.adam(optax.cosine_decay_schedule(rate, steps))

    def run(state: Array, raw_weights: Array) -> Array:
        def step(_: Array, carry: Any) -> Any:
            state, memory = carry
            gradient = jax.grad(lambda s: (raw_weights * layout.rules(s, jnp) ** 2).sum())(state)
            updates, memory = optimiser.update(jnp.where(unknown, gradient, 0), memory)
            return state + updates, memory

        return jax.lax.fori_loop(0, steps, step, (state, optimiser.init(state)))[0]

    batched = jax.jit(jax.vmap(run, in_axes=(0, None)))
    padded = np.resize(states, (-(-len(states) // _BATCH), _BATCH, states.shape[1]))
    raw_weights = weights * problem.model.rule_scales**2
    return np.concatenate([batched(batch, raw_weights) for batch in padded])[: len(states)]
