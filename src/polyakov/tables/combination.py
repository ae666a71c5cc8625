"""Rules that are combinations of tabulated ones, known for all Δ up to infinity."""

from typing import NamedTuple

import numpy as np

from polyakov.tables.interpolant import Interpolant


class Share(NamedTuple):
    """The rules of `table`, times `matrix`.

    Beyond its last piece, rule j of the table is far_j(t) t^decay / (1 − poles_j t)² with t = 1/(Δ − ½),
    times a factor that is never negative and that all the shares of a channel have in common.
    """

    table: Interpolant
    matrix: np.ndarray  # [rule of the table, rule of the model]
    poles: np.ndarray
    decay: int


def combined(shares: list[Share], deltas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values and derivatives, as [Δ, rule]."""
    values, slopes = np.sum([np.array(share.table(deltas)) @ share.matrix for share in shares], axis=0)
    return values, slopes
