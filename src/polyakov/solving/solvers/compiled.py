"""The loops that JAX compiles: a long round of descent, and the paper's fixed number of Adam steps."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache

import jax
import jax.numpy as jnp
import numpy as np

from polyakov.solving.problem import Layout, Problem
from polyakov.solving.solvers.updates import Round, State, update
from polyakov.tables.pieces import Array

_BATCH = 16  # always this shape, so that a member's rounding does not depend on how many there are


@contextmanager
def _own_settings() -> Iterator[None]:
    """Ours for this thread and this block, whatever the user's are."""
    with (
        jax.enable_x64(True),
        jax.debug_nans(False),  # a trial outside the table is NaN
        jax.debug_infs(False),
        jax.disable_jit(False),
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
        jax.default_matmul_precision("highest"),
        jax.transfer_guard("allow"),
    ):
        yield


@lru_cache(maxsize=8)
def _round(layout: Layout, method: str) -> Callable[[Round], State]:
    def run(plan: Round) -> State:
        def loss(x: Array) -> tuple[Array, Array]:
            rules = layout.rules(layout.state(plan.start + x, plan.given, jnp), jnp)
            return rules**2 @ plan.weights, rules

        def step(state: State) -> State:
            gradient, rules = jax.grad(loss, has_aux=True)(state.x)
            return update(method, plan, state, rules, gradient, jnp)

        return jax.lax.while_loop(lambda state: ~state.stop, step, State.first(plan.start))

    return jax.jit(run)


@_own_settings()
def compiled_round(problem: Problem, method: str, plan: Round) -> State:
    return jax.device_get(_round(problem.layout, method)(plan))


@_own_settings()
def descend_unscaled(
    problem: Problem, states: np.ndarray, weights: np.ndarray, steps: int, rate: float
) -> np.ndarray:
    """The paper's protocol: Adam on unscaled variables and rules, its rate falling to zero along a cosine."""
    import optax

    layout, unknown = problem.layout, problem.layout.embed.any(axis=0)
    optimiser = optax.adam(optax.cosine_decay_schedule(rate, steps))

    def run(start: Array, raw_weights: Array) -> Array:
        def step(_: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
            state, memory = carry
            gradient = jax.grad(lambda s: (raw_weights * layout.rules(s, jnp) ** 2).sum())(state)
            updates, memory = optimiser.update(jnp.where(unknown, gradient, 0), memory)
            return state + updates, memory

        end, _ = jax.lax.fori_loop(0, steps, step, (start, optimiser.init(start)))
        return end

    batched = jax.jit(jax.vmap(run, in_axes=(0, None)))
    padded = np.resize(states, (-(-len(states) // _BATCH), _BATCH, states.shape[1]))
    raw_weights = weights * problem.model.rule_scales**2
    return np.concatenate([batched(batch, raw_weights) for batch in padded])[: len(states)]
