"""A sum of exchange diagrams at many Δ, as one matrix product."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from flint import acb, arb, arb_mat, ctx

from polyakov.diagrams.contour import CHUNK, Contour
from polyakov.diagrams.exchange import Ball, Exchange, balls, casimir, split, splitting

GUARD_BITS = 24
_SLAB = 512


class Pole(NamedTuple):
    """A direct-channel term, weight / (C(Δ) − C(h)), in one column."""

    h: Ball
    column: int
    weight: Ball


@dataclass(frozen=True)
class Integrand:
    """Columns N(Δ) [∫ dh/(2πi) κ(h) X(h) / (C(Δ) − C(h)) + poles], with one κ for all."""

    exchange: Exchange
    block: Callable[[np.ndarray], np.ndarray]  # X(h) / Γ(2h) as [node, column]
    poles: list[Pole]


def _magnitude(row: np.ndarray) -> np.ndarray:
    return np.array([float(abs(x).mid().log()) if x.mid() != 0 else -np.inf for x in row]) / np.log(2)


def _weight_matrix(weights: np.ndarray) -> arb_mat:
    """Re (kernel × weights) as a real product. Each column is rounded to the last bit of its large
    entries, so that flint multiplies short integers."""
    matrix = arb_mat(
        2 * len(weights), weights.shape[1], [x.real for x in weights.flat] + [-x.imag for x in weights.flat]
    )
    largest = [max(abs(x).mid() for x in column) for column in weights[::CHUNK].T]
    shift = arb_mat(matrix.nrows(), len(largest), largest * matrix.nrows())
    return (matrix + shift - shift).mid()


class SpectralSum:
    """An `Integrand` on a quadrature good to about 2^−bits of the largest term.

    Call it at a precision that absorbs the removable singularities, as `SumRules` does. The bulk
    of the work needs less, and lowers it.
    """

    def __init__(self, integrand: Integrand, bits: int) -> None:
        self.integrand, self.bits = integrand, bits
        self.contour = Contour.choose(integrand.exchange, bits)
        self._slabs = []  # C(h) and the weights, a slab of nodes at a time to bound the memory
        chunks = self._sample()
        while slab := list(islice(chunks, _SLAB // CHUNK)):
            nodes, weights = map(np.concatenate, zip(*slab, strict=True))
            casimirs = casimir(nodes)
            with ctx.workprec(bits + GUARD_BITS):
                self._slabs.append((casimirs, _weight_matrix(weights)))
        self._poles = integrand.poles + self._passed_poles()

    def _sample(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Nodes and weights, up to where the integrand, with two powers of C(h), has died out."""
        integrand, peak = self.integrand, np.array(-np.inf)
        # Each node stands for itself and its complex conjugate.
        measure = arb(self.contour.step) / arb.pi()
        for nodes in map(balls, self.contour.chunks()):
            with ctx.workprec(2 * self.bits + 2 * GUARD_BITS):
                blocks = integrand.block(nodes)
            with ctx.workprec(self.bits + GUARD_BITS):
                weights = blocks * balls(integrand.exchange.density(h) * measure for h in nodes)[:, None]
                size = _magnitude(weights[-1] * nodes[-1] ** 4)
            yield nodes, weights
            if np.all(size <= (peak := np.maximum(peak, size)) - self.bits):
                return

    def _passed_poles(self) -> list[Pole]:
        exchange = self.integrand.exchange
        apart = replace(exchange, e=split(exchange.e, splitting()))  # they may be double poles
        poles = []
        for tower, m in self.contour.passed:
            with ctx.workprec(2 * ctx.prec):  # the block splits its own towers, and more finely still
                h, residue = apart.pole(tower, m)
                row = self.integrand.block(balls([h]))[0] * residue
            poles += [Pole(h, column, weight) for column, weight in enumerate(row)]
        return poles

    def _integrate(self, kernel: Callable[[np.ndarray], list[np.ndarray]]) -> np.ndarray:
        """The quadrature of each row that `kernel` makes from C(h), as [row, column]."""
        total = None
        with ctx.workprec(self.bits + GUARD_BITS):
            for casimirs, weights in self._slabs:
                rows = kernel(casimirs)
                entries = [part for row in rows for part in [x.real for x in row] + [x.imag for x in row]]
                product = arb_mat(len(rows), weights.nrows(), entries).mid() * weights
                total = product if total is None else total + product
        assert total is not None
        return balls(total.mid().entries()).reshape(len(rows), -1)

    def moments(self, count: int) -> np.ndarray:
        """The coefficients of N(Δ) / C(Δ)^(j+1) at large Δ, as [j, column]."""
        result = self._integrate(lambda casimirs: [casimirs**j for j in range(count)])
        for h, column, weight in self._poles:
            result[:, column] += balls(weight * casimir(h) ** j for j in range(count))
        return result

    def reduced(self, deltas: np.ndarray, drop: int = 0) -> np.ndarray:
        """The columns over N(Δ), less their first `drop` moments. Complete only right of the strip."""
        values = casimir(deltas)

        def kernel(casimirs: np.ndarray) -> list[np.ndarray]:
            numerators = casimirs**drop
            return [numerators / (acb(value) - casimirs) for value in values]

        result = self._integrate(kernel)
        for h, column, weight in self._poles:
            result[:, column] += weight * casimir(h) ** drop / (values - casimir(h))
        return result / (values**drop)[:, None] if drop else result

    def __call__(self, deltas: np.ndarray) -> np.ndarray:
        """The columns at any Δ > −½, as [Δ, column]."""
        exchange, contour = self.integrand.exchange, self.contour
        norms = balls(exchange.norm(delta) for delta in deltas)
        result = self.reduced(deltas) * norms[:, None]
        # The propagator's own poles, at h = Δ and 1 − Δ, are corrected exactly.
        rows, points, factors = [], [], []
        for row, (delta, norm) in enumerate(zip(deltas, norms, strict=True)):
            if (share := contour.missed(delta - contour.centre)) != 0:
                rows.append(row)
                points.append(delta)
                factors.append(share * (2 * delta).gamma())
            if (share := contour.missed(contour.centre - 1 + delta)) != 0:
                rows.append(row)
                points.append(1 - delta)
                factors.append(share * norm * exchange.density(1 - delta) / (2 * delta - 1))
        if rows:
            np.add.at(
                result,
                rows,
                self.integrand.block(balls(points)) * balls(factors)[:, None],
            )
        return result
