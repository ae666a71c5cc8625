"""Theories that are known exactly, as settings for `solve` with their true spectra and correlators."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from polyakov.base.numerals import exact
from polyakov.diagrams.free import decompose

LEVELS = 6


class Exact(NamedTuple):
    settings: dict
    spectrum: np.ndarray  # dimension and coefficient of the six lowest operators of each tower
    correlators: object  # a function from z to G, as [channel, z]

    def errors(self, frame):
        """Of a frame from `solve` with at least six operators in each tower."""
        low = frame.query(f"n < {LEVELS} and family != 'extra'")
        return abs(low[["dimension", "coefficient"]].to_numpy(dtype=float) - self.spectrum)


def _operators(lowest, terms, count):
    """Of z^lowest Σ weight (1 − z)^−power. The identity, at `lowest` = 0, is left out."""
    if lowest:
        return np.c_[float(lowest) + np.arange(count), decompose(lowest, Fraction(0), terms, count)]
    series, coefficients = [Fraction(0)] * count, [0.0]
    for weight, power in terms:
        for k in range(1, count):
            weight *= (power + k - 1) / Fraction(k)
            series[k] += weight
    for h in range(1, count):
        factor, value = Fraction(1), series[h]
        for j in range(1, h):
            factor *= Fraction(-((h - j) ** 2), j * (2 * h - 1 - j))
            value += factor * series[h - j]
        coefficients.append(float(value))
    return np.c_[np.arange(count), coefficients]


def _charged(delta_phi):
    """The channels S, T and A of e^(iX), and their correlators."""
    p = 2 * exact(delta_phi)
    neutral, charged = _operators(0, [(1, p)], 40), _operators(2 * p, [(1, p)], 40)

    def correlators(z):
        up, down = np.exp(float(p) * np.log1p(-z)), np.exp(-float(p) * np.log1p(-z))
        return np.array([(up + down) / 2, z ** float(2 * p) * down, -2 * np.sinh(float(p) * np.log1p(-z))])

    return neutral[2::2], charged[::2], neutral[1::2] * [1, 2], correlators


def thirring(delta_phi):
    """The massless Thirring model: an O(2) fermion whose γ_n do not change with n."""
    *channels, correlators = _charged(delta_phi)
    settings = {"delta_phi": delta_phi, "symmetry": "O(2)", "statistics": "fermion"}
    settings["gamma0"] = float(1 - 2 * exact(delta_phi))
    return Exact(settings, np.concatenate([channel[:LEVELS] for channel in channels]), correlators)


def charged_vertex(delta_phi):
    """e^(iX) as an O(2) boson near Δφ = 1. The lowest operator of T then has no weight."""
    singlet, tensor, odd, correlators = _charged(delta_phi)
    gamma = float(2 - 2 * exact(delta_phi))
    settings = {"delta_phi": delta_phi, "symmetry": "O(2)", "derivative_contacts": True}
    settings |= {"gamma0": {"S": gamma, "T": -gamma}, "extra": [("A", *odd[0])]}
    tensor = np.r_[[[tensor[0, 0] - 2, 0]], tensor]
    return Exact(settings, np.r_[singlet[:LEVELS], tensor[:LEVELS], odd[1 : LEVELS + 1]], correlators)


def _on_integers(delta_phi, terms, correlator):
    """G = Σ weight z^m (1 − z)^−power, with even dimensions only. Those below 2Δφ are extra operators."""
    count = int(2 * delta_phi) + 2 * LEVELS + 2
    operators = np.c_[np.arange(count), np.zeros(count)]
    for weight, m, power in terms:
        if m < count:
            operators[m:, 1] += _operators(Fraction(m), [(weight, Fraction(power))], count - m)[:, 1]
    even = operators[2::2]
    light = [tuple(row) for row in even if row[0] < 2 * delta_phi]
    settings = {"delta_phi": delta_phi, "statistics": "fermion" if delta_phi % 1 else "boson", "extra": light}
    return Exact(settings, even[len(light) :][:LEVELS], lambda z: correlator(z)[None])


def vertex(delta_phi):
    """cos X of a free boson in two dimensions, on a line, at an integer 2Δφ."""
    p, half = int(2 * delta_phi), Fraction(1, 2)
    terms = [(half, 0, -p), (half, 0, p), (half, 2 * p, p)]
    return _on_integers(delta_phi, terms, lambda z: ((1 - z) ** p + (1 + z ** (2 * p)) / (1 - z) ** p) / 2)


def product(first, second):
    """The product of two generalized free bosons of integer dimensions."""
    one, two = ([(0, 0), (2 * delta, 0), (2 * delta, 2 * delta)] for delta in (first, second))
    terms = [(1, m + n, p + q) for m, p in one for n, q in two]
    return _on_integers(first + second, terms, lambda z: sum(z**m / (1 - z) ** p for _, m, p in terms))
