"""The limit of a sequence whose error is a sum of known powers, with an estimate of what is left."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_SAFETY = 4


class Limit(NamedTuple):
    values: np.ndarray
    errors: np.ndarray
    trusted: bool


def _weights(sizes: np.ndarray, powers: Sequence[float]) -> np.ndarray:
    """The combination of the last len(powers) + 1 terms that removes these powers."""
    used = sizes[-len(powers) - 1 :]
    basis = (used[:, None] / used[0]) ** -np.array([0, *powers])
    return np.pad(np.linalg.inv(basis)[0], (len(sizes) - len(used), 0))


def limit(
    sizes: np.ndarray, terms: np.ndarray, powers: Sequence[float], rounding: np.ndarray, bias: np.ndarray
) -> Limit:
    """terms[i] = limit + Σ c_p sizes[i]^−p + …, for len(powers) + 2 or more sizes.

    Each term has its own `rounding`, which the fit amplifies, and all share a `bias`. The error is how
    far the limit moves with one power fewer, and with the last term left out. The fit is trusted if that
    is less than the sequence itself moves; if not, the bar also covers the sequence's drift.
    """
    rest, weights = terms - terms[-1], _weights(sizes, powers)
    correction = weights @ rest
    others = _weights(sizes, powers[:-1]) @ rest, _weights(sizes[:-1], powers) @ rest[:-1]
    spread = sum(abs(other - correction) for other in others)
    noise = abs(weights).sum() * rounding + bias
    drift = abs(rest).max(axis=0)
    errors = _SAFETY * spread + noise
    trusted = bool(np.median(np.divide(spread, drift + 4 * noise)[drift > 0]) < 0.1) if drift.any() else True
    return Limit(
        terms[-1] + correction, errors if trusted else errors + _SAFETY * (drift + abs(correction)), trusted
    )
