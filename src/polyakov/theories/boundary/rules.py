"""The truncated sum rules, and their solution for everything that enters them linearly.

A coefficient of a block in either channel is a triangular combination of the series' own coefficients, so
the rules are simply that the first terms of each series cancel.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx

from polyakov.base.guest import flint_alone
from polyakov.diagrams.balls import Ball, balls
from polyakov.theories.boundary.ansatz import Ansatz
from polyakov.theories.boundary.blocks import Blocks, Polyakov

_MORE_TERMS = (0, 64, 192, 448)  # tried until the balls are small enough: a singular point needs many
_STEP = Fraction(1, 2**30)  # of a derivative in h, which steers the search and does not move the root
# Round inputs lie on removable singularities, so d and Δφ are moved by 1e-19, in one of two directions.
# Operators move with the free towers, and then by 1e-30, so that a free field stays a solution.
_NUDGES = [(Fraction(d, 2**72), Fraction(phi, 2**72)) for d, phi in ((307, 211), (-401, 97))]
_LAST_NUDGE = Fraction(1, 2**100)


class Field(NamedTuple):
    """What all blocks of one computation share."""

    d: Fraction
    delta_phi: Fraction
    p: int
    side: int  # which of the nudges
    terms: int  # of a series, each of which gains a bit

    @contextmanager
    def precision(self) -> Iterator[Blocks]:
        with flint_alone(), ctx.workprec(self.terms + 16):
            yield _blocks(self)

    def bulk(self, delta: Fraction) -> Ball:
        return _ball(delta + 2 * _NUDGES[self.side][1] + _LAST_NUDGE)

    def boundary(self, h: Fraction) -> Ball:
        return _ball(h + _NUDGES[self.side][1] + _LAST_NUDGE)


def _ball(value: Fraction) -> Ball:
    return arb(value.numerator) / value.denominator


@lru_cache(maxsize=8)
def _blocks(field: Field) -> Blocks:
    d, delta_phi = _NUDGES[field.side]
    return Blocks(_ball(field.d + d), _ball(field.delta_phi + delta_phi), field.p, field.terms)


@lru_cache(maxsize=128)
def _bulk(field: Field, delta: Fraction) -> Polyakov:
    return _blocks(field).bulk(field.bulk(delta))


@lru_cache(maxsize=128)
def _boundary(field: Field, h: Fraction) -> Polyakov:
    return _blocks(field).boundary(field.boundary(h))


@lru_cache(maxsize=16)
def _without_operators(field: Field, contacts: int) -> list[Polyakov]:
    return [_blocks(field).identity(), *_blocks(field).contacts(contacts)]


def polyakov_blocks(field: Field, ansatz: Ansatz, unknown: Sequence[Fraction]) -> list[Polyakov]:
    """The identity, then the bulk, known and unknown operators, then the contacts."""
    identity, *contacts = _without_operators(field, ansatz.contacts)
    known = [_boundary(field, h) if h else _blocks(field).boundary_identity() for h in ansatz.known]
    bulk = [_bulk(field, delta) for delta in ansatz.bulk]
    return [identity, *bulk, *known, *(_boundary(field, h) for h in unknown), *contacts]


def _rules(ansatz: Ansatz, block: Polyakov) -> np.ndarray:
    x, y, z = ansatz.rule_counts
    return np.concatenate([block.near[:x], block.far.plain[:y], block.far.log[:z]])


def _positive(x: Ball) -> Ball:
    return (x + (x * x + 4).sqrt()) / 2


def _envelope(field: Field, ansatz: Ansatz, h: Fraction, others: Sequence[Fraction]) -> Ball:
    """The growth in h of an operator's rules, with a zero where they vanish or equal one of the `others`.

    Newton's method would be drawn to those zeros. Without them, its function is nearly linear in h².
    """
    blocks, x = _blocks(field), field.boundary(h)
    size = 4**x
    for count in ansatz.rule_counts[1:]:
        size *= ((blocks.s - x) / 2 + count).rgamma()
        size *= _positive((blocks.s + x + 1 - blocks.d) / 2 + count).rgamma()
    for other in others:
        size *= _ball(h - other) * _positive(_ball(h + other + 1 - field.d))
    return size


def _slope(field: Field, ansatz: Ansatz, h: Fraction, unknown: Sequence[Fraction]) -> np.ndarray:
    """Of the rules in h, with their envelope divided out. An unknown operator has two columns."""
    others = [*filter(None, ansatz.known), *[other for other in unknown if other != h] * 2]
    ratio = _envelope(field, ansatz, h, others) / _envelope(field, ansatz, h + _STEP, others)
    here, there = (_rules(ansatz, _boundary(field, x)) for x in (h, h + _STEP))
    return (there * ratio.mid() - here) / _ball(_STEP)


def _cancelling(columns: list[np.ndarray], target: np.ndarray) -> np.ndarray:
    """The weights at which `columns` cancel `target`, each with its own radius to first order."""
    matrix, rest = (
        arb_mat([column.tolist() for column in columns]).transpose(),
        arb_mat([[x] for x in target]),
    )
    inverse = matrix.mid().solve(arb_mat(np.eye(len(target)).tolist()), nonstop=True, algorithm="approx")
    weights = -(inverse * rest).mid()
    return balls((weights - inverse * (matrix * weights + rest)).entries())


class Solution(NamedTuple):
    field: Field
    weights: list[Ball]  # of `polyakov_blocks`
    corrections: np.ndarray  # to the unknown dimensions, by Newton's method: zero at a root


def _attempt(field: Field, ansatz: Ansatz, unknown: Sequence[Fraction]) -> Solution | None:
    identity, *columns = (_rules(ansatz, block) for block in polyakov_blocks(field, ansatz, unknown))
    first, count = len(ansatz.bulk) + len(ansatz.known), len(columns)
    columns += [_slope(field, ansatz, h, unknown) for h in unknown]
    found = _cancelling(columns, identity)
    weights, corrections = found[:count], found[count:] / found[first : first + len(unknown)]
    distance = max((abs(float(x)) for x in corrections), default=0)
    tolerance = 1e-14 + 1e-4 * min(distance, 1)
    errors = [1e-3 * float(x.rad()) / (abs(float(x)) + 1e-9) for x in weights]
    errors += [float(x.rad()) / (1 + distance) for x in corrections]
    if all(error < tolerance for error in errors):
        return Solution(field, [arb(1), *weights], corrections.astype(float))
    return None


@lru_cache(maxsize=32)
def solve_linear(ansatz: Ansatz, unknown: tuple[Fraction, ...], side: int = 0) -> Solution | None:
    """The rules, to first order in the `unknown` dimensions about these values; None if they are singular."""
    if len({*unknown, *filter(None, ansatz.known)}) < len(unknown) + sum(map(bool, ansatz.known)):
        return None
    for more in _MORE_TERMS:
        field = Field(ansatz.d, ansatz.delta_phi, ansatz.p, side, ansatz.terms + more)
        with field.precision():
            if solution := _attempt(field, ansatz, unknown):
                return solution
    return None
