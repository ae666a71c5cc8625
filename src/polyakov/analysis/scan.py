"""Run the moves of a study."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from polyakov.analysis.extrapolation import extrapolate
from polyakov.solving.branch.minima import minimise_step
from polyakov.solving.branch.step import Step
from polyakov.solving.branch.stepping import take_step
from polyakov.solving.path import Move
from polyakov.solving.study import ComputedStudy
from polyakov.solving.theory import Theory


@np.errstate(all="ignore")  # far from a root, numbers may overflow; the status says so
def _steps(theory: Theory, move: Move, previous: Step | None) -> list[Step]:
    if (own := theory.answer(move)) is not None:
        return [own]
    value = previous.value if move.value is None and previous else move.value
    if value is not None:
        starts = theory.starts(theory.given(value))
        if starts or not theory.problem(theory.given(value)).is_square:
            return minimise_step(theory, move, starts or {"previous": (previous and previous.root) or {}})
    step = theory.finished(take_step(theory, move, previous))
    if (chosen := theory.bounded()) is not None:
        from polyakov.analysis.bounds import with_bound

        return [with_bound(theory, step, chosen)]
    return [extrapolate(theory, step) if theory.infinite else step]


def scan(theory: Theory, moves: Iterable[Move], done: Iterable[Step] = ()) -> Iterator[Step]:
    """The steps of `moves`, which may leave from steps that are already `done`."""
    known = {step.name: step for step in done}
    for move in moves:
        here = theory.at(move.value)
        for step in _steps(here, move, None if move.after is None else known[move.after]):
            if step.root is not None and isinstance(theory.study, ComputedStudy):
                step = replace(step, root=step.root | {"n_max": here.truncation.n_max})
            known[move.name] = step
            yield step
