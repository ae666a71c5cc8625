"""One update of gradient descent or Adam, written once for NumPy and for JAX."""

from types import ModuleType
from typing import NamedTuple

import numpy as np

from polyakov.tables.pieces import Array

_ADAM_MEMORY = 0.999


class Round(NamedTuple):
    """At most `steps` updates from `start`, until every rule is within its `aim`."""

    start: Array
    given: Array
    weights: Array
    aim: Array
    steps: Array
    rate: Array  # the largest stable step of plain descent
    momentum: Array
    size: Array  # the length of the first gradient


class State(NamedTuple):
    """Positions are displacements from the round's start, so that steps below the rounding of x add up."""

    x: Array
    velocity: Array
    variance: Array
    best: Array
    lowest: Array  # the loss at `best`
    count: Array
    stop: Array

    @classmethod
    def first(cls, start: Array) -> "State":
        return cls(0 * start, 0 * start, 0 * start, 0 * start, np.inf, 0, False)


def update(method: str, plan: Round, state: State, rules: Array, gradient: Array, xp: ModuleType) -> State:
    """One step of Nesterov's method or of Adam, given the rules and the loss's gradient at `state.x`."""
    value, arrived, count = rules**2 @ plan.weights, (abs(rules) <= plan.aim).all(), state.count + 1
    keep = arrived | (value <= state.lowest * (1 + 1e-13))  # at a minimum the loss is flat to rounding
    momentum, variance = plan.momentum, state.variance
    velocity = gradient + momentum * state.velocity
    if method == "gradient_descent":
        step = gradient + momentum * velocity
    else:
        variance = _ADAM_MEMORY * variance + (1 - _ADAM_MEMORY) * gradient**2
        mean = velocity * (1 - momentum) / (1 - momentum**count)
        # The second term takes over as the gradient fades, and holds the step at the stable one.
        step = plan.size * mean / (xp.sqrt(variance / (1 - _ADAM_MEMORY**count)) + plan.size * (1 - momentum))
    best, lowest = xp.where(keep, state.x, state.best), xp.where(keep, value, state.lowest)
    stop = arrived | ~xp.isfinite(value) | (count >= plan.steps)
    return State(state.x - plan.rate * step, velocity, variance, best, lowest, count, stop)
