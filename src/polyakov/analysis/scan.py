"""Run the moves of a study."""

from collections.abc import Iterable, Iterator

import numpy as np

from polyakov.analysis.extrapolation import extrapolate
from polyakov.solving.branch.minima import minimise_step, starts
from polyakov.solving.branch.step import Step
from polyakov.solving.branch.stepping import take_step
from polyakov.solving.path import Move
from polyakov.solving.theory import System


@np.errstate(all="ignore")  # far from a root, numbers may overflow; the status says so
def _steps(system: System, move: Move, previous: Step | None) -> list[Step]:
    value = previous.value if move.value is None and previous else move.value
    if value is not None and (starts(system) or not system.problem(system.parameters(value)).is_square):
        return minimise_step(system, move, previous)
    step = take_step(system, move, previous)
    return [extrapolate(system, step) if system.infinite else step]


def scan(system: System, moves: Iterable[Move], done: Iterable[Step] = ()) -> Iterator[Step]:
    """The steps of `moves`, which may leave from steps that are already `done`."""
    known = {step.name: step for step in done}
    for move in moves:
        steps = _steps(system, move, None if move.after is None else known[move.after])
        known[move.name] = steps[-1]
        yield from steps
