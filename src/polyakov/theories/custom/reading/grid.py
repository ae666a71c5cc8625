"""Put the rows in order of Δ, with one row for each Δ."""

import numpy as np

from polyakov.base.errors import InputError

_ROUNDINGS = (0.0, 1e-12, 1e-5)  # how far one Δ can differ: not at all, in a double, or at six digits
_ISOLATION = 1e-3  # of the distance to the next Δ. Otherwise the rows are a finer part of the grid
_AGREEMENT = 1e-6


def _groups(nodes: np.ndarray, rounding: float) -> list[np.ndarray]:
    apart = np.diff(nodes) > rounding * np.maximum(abs(nodes[1:]), 1)
    return np.split(np.arange(len(nodes)), np.flatnonzero(apart) + 1)


def _kept(group: np.ndarray, nodes: np.ndarray, values: np.ndarray, lines: np.ndarray) -> list[int]:
    """Of rows with nearly one Δ: all if they are meant to differ, and otherwise one."""
    first, last = group[0], group[-1]
    around = [row for row in (first - 1, last + 1) if 0 <= row < len(nodes)]
    gap = min((abs(nodes[row] - nodes[group]).min() for row in around), default=np.inf)
    closeness = (nodes[last] - nodes[first]) / gap
    if closeness > _ISOLATION:
        return list(group)
    # The neighbours set the scale, since a rule may vanish here, and bound its change over so small a step.
    allowed = abs(values[[*group, *around]]).max(axis=0) * (_AGREEMENT + 10 * closeness)
    for row in group[1:]:
        if (abs(values[row] - values[first]) > allowed).any():
            earlier, later = sorted(lines[[first, row]])
            raise InputError(f"line {later}: Δ = {nodes[row]:g} has other values in line {earlier}")
    if len(around) < 2:  # keep the table's whole range
        return [first if first == 0 else last]
    if nodes[last] - nodes[first] < 1e-12:  # 1.5 was meant, not 1.5000000000000004
        return [min(group, key=lambda row: len(repr(float(nodes[row]))))]
    return [min(group, key=lambda row: lines[row])]


def distinct_rows(nodes: np.ndarray, values: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """The rows to use, in order. Merged grids repeat a Δ up to rounding, which would ruin a polynomial."""
    rows = np.argsort(nodes, kind="stable")
    for rounding in _ROUNDINGS:
        table = nodes[rows], values[rows], lines[rows]
        kept: list[int] = []
        for group in _groups(nodes[rows], rounding):
            kept += _kept(group, *table) if len(group) > 1 else list(group)
        rows = rows[kept]
    return rows
