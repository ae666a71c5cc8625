"""Chebyshev panels: a smooth, costly function from few samples, to float64 rounding."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

_NODES = 24
_X = chebyshev.chebpts1(_NODES)
_VALUES = chebyshev.chebvander(_X, _NODES - 1)
_COEFFICIENTS = np.linalg.inv(_VALUES)
_SLOPES = _VALUES[:, :-1] @ chebyshev.chebder(np.eye(_NODES)) @ _COEFFICIENTS
_TOLERANCE = 2e-14
_MOST_SPLITS = 5


class Panels:
    """`sample` (points → [point, column]) between `edges`, each panel halved until it is resolved."""

    def __init__(self, sample: Callable[[np.ndarray], np.ndarray], edges: Sequence[float]) -> None:
        pending = list(pairwise(edges))
        self._panels = []
        for splits in range(_MOST_SPLITS + 1):
            points = np.concatenate([(low + high) / 2 + (high - low) / 2 * _X for low, high in pending])
            samples, halves = sample(points).reshape(len(pending), _NODES, -1), []
            for (low, high), values in zip(pending, samples, strict=True):
                coefficients = _COEFFICIENTS @ values
                coefficients += _COEFFICIENTS @ (values - _VALUES @ coefficients)
                # Rounding follows the panel's largest value, so a wide range of values must split it too.
                error = abs(coefficients[-2:]).max(axis=0) + np.finfo(float).eps * abs(values).max(axis=0)
                smallest = (abs(values) + abs(_SLOPES @ values)).min(axis=0)
                if splits == _MOST_SPLITS or np.all(error <= _TOLERANCE * smallest):
                    self._panels.append((low, high, coefficients))
                else:
                    halves += [(low, (low + high) / 2), ((low + high) / 2, high)]
            if not (pending := halves):
                break
        self._panels.sort(key=lambda panel: panel[0])

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """The function at points that may carry a complex step."""
        owner = np.searchsorted([panel[0] for panel in self._panels[1:]], points.real)
        result = np.empty((len(points), self._panels[0][2].shape[1]), dtype=points.dtype)
        for index, (low, high, coefficients) in enumerate(self._panels):
            x = (points[owner == index] - (low + high) / 2) / ((high - low) / 2)
            result[owner == index] = chebyshev.chebvander(x, _NODES - 1) @ coefficients
        return result
