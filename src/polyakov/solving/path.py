"""A study's path: from its segments to the list of moves, each leaving from an earlier one."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple

from pydantic import Field

from polyakov.base.errors import InputError
from polyakov.base.fields import MOST_STEPS, Number, Section, SettingError, whole
from polyakov.base.numerals import exact, spell
from polyakov.base.rows import Json


class Segment(Section):
    """`to` in steps of `step`, or `steps` pseudo-arclength steps. A bare number is `to`."""

    start: Number | None = Field(None, alias="from")
    to: Number | None = None
    step: Number | None = None
    arclength: Number | None = None
    steps: Annotated[int, whole(1, MOST_STEPS)] | None = None

    @classmethod
    def expand(cls, data: Json) -> Json:
        return data if isinstance(data, Mapping) else {"to": data}


class Move(NamedTuple):
    name: str  # also names the step's file
    after: str | None  # None: from the free field
    value: float | None = None
    arclength: float | None = None
    heading: int = 0  # of the tuned input on the first arclength step; 0 goes straight on


def _values(segment: Segment, start: float | None) -> list[float]:
    """Counted in decimals, so that 0.1 + 0.2 is 0.3. The last step is shorter if it has to be."""
    if segment.to is None or segment.steps is not None:
        raise InputError("a segment needs either `to` (and `step`), or `arclength` and `steps`")
    if segment.step is None:
        return [] if segment.to == segment.start else [segment.to]
    if start is None:
        raise InputError("`step` needs a `from` value to count from")
    if segment.step == 0:
        raise InputError("the step is zero")
    span = (exact(segment.to) - exact(start)) / exact(segment.step)
    if span < 0:
        raise InputError(
            f"a step of {spell(segment.step)} leads away from {spell(segment.to)}: change its sign"
        )
    if span > MOST_STEPS:
        raise InputError(f"the step is too small: a path is limited to {MOST_STEPS} steps")
    inner = [float(exact(start) + i * exact(segment.step)) for i in range(1, math.ceil(span - 1e-9))]
    return [*inner, segment.to] if span else []


def _arc(segment: Segment, index: int, after: str | None) -> list[Move]:
    if not segment.arclength or segment.steps is None or segment.to is not None or segment.step is not None:
        raise InputError(
            "an arclength segment needs a non-zero `arclength` and `steps`, and no `to` or `step`"
        )
    if after is None:
        raise InputError("an arclength segment needs a `from` value to start at")
    names = [after, *(f"arc{index}_{i}" for i in range(1, segment.steps + 1))]
    heading = int(math.copysign(1, segment.arclength))
    return [
        Move(names[i + 1], names[i], None, abs(segment.arclength), heading * (i == 0))
        for i in range(segment.steps)
    ]


def expand_path(segments: Sequence[Segment]) -> list[Move]:
    """A segment goes on from the last value, or branches off at `from` if that was visited."""
    moves: dict[str, Move] = {}
    last: Move | None = None

    def add(move: Move) -> Move:
        if move.name in moves:
            raise InputError(f"{move.name} is visited twice. To branch off there, give it as `from`")
        if len(moves) == MOST_STEPS:
            raise InputError(f"a path is limited to {MOST_STEPS} steps")
        return moves.setdefault(move.name, move)

    for index, segment in enumerate(segments):
        try:
            if segment.start is not None:
                name = spell(segment.start)
                last = moves.get(name) or add(Move(name, last.name if last else None, segment.start))
            if segment.arclength is not None:
                for move in _arc(segment, index, last.name if last else None):
                    last = add(move)
            else:
                for value in _values(segment, last.value if last else None):
                    last = add(Move(spell(value), last.name if last else None, value))
        except InputError as error:
            raise SettingError(("path", index), str(error)) from None
    return list(moves.values())
