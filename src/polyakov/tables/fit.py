"""From a table to an interpolant: polynomials through neighbouring nodes."""

import numpy as np

from polyakov.tables.interpolant import Interpolant
from polyakov.tables.pieces import Pieces
from polyakov.tables.table import Samples, Table

_STENCIL = 7  # nodes in a high-order piece: degree 13 with derivatives
_SLAB = 512


def _taylor_matrices(x: np.ndarray, with_slopes: bool) -> np.ndarray:
    """From data at the points x[stencil, point] to Taylor coefficients about 0, as [stencil, power, datum].

    With slopes, each point comes twice, and its second datum is the slope.
    """
    x = x.T[..., None]
    unit = np.eye(len(x))[:, None, :]
    table = np.repeat(unit, x.shape[1], axis=1)  # [point, stencil, datum]; becomes the divided differences
    if with_slopes:
        table[1::2] = table[0::2]
    for order in range(1, len(x)):
        gaps = x[order:] - x[:-order]
        table[order:] = (table[order:] - table[order - 1 : -1]) / np.where(gaps == 0, 1, gaps)
        if order == 1 and with_slopes:
            table[1::2] = unit[1::2]
    for order in range(len(x) - 2, -1, -1):
        table[order:-1] -= x[order] * table[order + 1 :]
    return table.transpose(1, 0, 2)


def _taylor(samples: Samples, stencils: np.ndarray) -> np.ndarray:
    """Taylor coefficients, about each stencil's first node, of the polynomial through the stencil.

    Newton's form starts from that node, so its value and slope are kept exactly, double zeros included.
    """
    x = samples.nodes[stencils] - samples.nodes[stencils[:, :1]]
    is_new = np.append(True, (x[1:] != x[:-1]).any(axis=1))  # a regular grid repeats its stencil's shape
    shapes = x[is_new]
    own = samples.values[stencils[:, 0]]
    data = samples.values[stencils] - own[:, None]  # [piece, point, column]; small, for less rounding
    if samples.slopes is not None:
        shapes = np.repeat(shapes, 2, axis=1)
        data = np.stack([data, samples.slopes[stencils]], axis=2).reshape(len(x), shapes.shape[1], -1)
    coefficients = _taylor_matrices(shapes, samples.slopes is not None)[np.cumsum(is_new) - 1] @ data
    coefficients[:, 0] = own
    return coefficients


def _through(samples: Samples, stencils: np.ndarray) -> np.ndarray:
    """`_taylor` as [piece, power, column], a slab of pieces at a time to bound the memory."""
    terms = stencils.shape[1] * (1 if samples.slopes is None else 2)
    coefficients = np.empty((len(stencils), terms, samples.values.shape[1]))
    for start in range(0, len(stencils), _SLAB):
        coefficients[start : start + _SLAB] = _taylor(samples, stencils[start : start + _SLAB])
    return coefficients


def _high_order(samples: Samples) -> Pieces:
    """One piece around each node."""
    nodes = samples.nodes
    size = min(_STENCIL if samples.slopes is not None else _STENCIL + 2, len(nodes))
    own = np.arange(len(nodes))[:, None]
    stencils = np.clip(own - size // 2, 0, len(nodes) - size) + np.arange(size)
    stencils = np.take_along_axis(stencils, np.argsort(abs(stencils - own), axis=1, kind="stable"), axis=1)
    edges = np.concatenate([nodes[:1], (nodes[:-1] + nodes[1:]) / 2, nodes[-1:]])
    return Pieces(edges, nodes, _through(samples, stencils))


def _hermite(samples: Samples) -> Pieces:
    """The paper's cubic between each two nodes. Each half is expanded about its own end."""
    nodes = samples.nodes
    if samples.slopes is None:
        samples = Samples(nodes, samples.values, _high_order(samples).coefficients[:, 1])
    left = np.arange(len(nodes) - 1)
    stencils = np.stack([left, left + 1, left + 1, left], axis=1).reshape(-1, 2)
    edges = np.append(np.stack([nodes[:-1], (nodes[:-1] + nodes[1:]) / 2], axis=1), nodes[-1])
    return Pieces(edges, nodes[stencils[:, 0]], _through(samples, stencils))


_METHODS = {"high_order": _high_order, "hermite": _hermite}


def _errors(pieces: Pieces, checks: Samples) -> np.ndarray:
    """At each check, the largest error relative to |value| + |derivative|."""
    values, slopes = pieces.with_slopes(0.0, checks.nodes)
    return (abs(values - checks.values) / np.maximum(abs(values) + abs(slopes), 1e-300)).max(axis=1)


def held_out_errors(samples: Samples, kind: str) -> np.ndarray:
    """For a table with no checks: the error at each inner node of the fit that leaves that node out.

    Every fourth node is left out at a time. The gap is then twice the real one, so this overestimates.
    """
    errors, index = np.zeros(len(samples.nodes)), np.arange(len(samples.nodes))
    # A rule's size nearby, since at a double zero its value and derivative both vanish.
    nearby = np.max(
        [abs(samples.values[np.clip(index + shift, 0, index[-1])]) for shift in range(-4, 5)], axis=0
    )
    for phase in range(4):
        out = (index % 4 == phase) & (index > 0) & (index < index[-1])
        values = _METHODS[kind](samples.take(~out))(0.0, samples.nodes[out])
        errors[out] = (abs(values - samples.values[out]) / np.maximum(nearby[out], 1e-300)).max(axis=1)
    return errors


def fit(table: Table, kind: str = "high_order") -> Interpolant:
    pieces = _METHODS[kind](table.samples)
    errors = held_out_errors(table.samples, kind) if table.checks is None else _errors(pieces, table.checks)
    far = None if table.far is None else _high_order(table.far)
    made_from = table.made_from | {"interpolation": kind}
    return Interpolant(made_from, table.rules, table.origin, pieces, float(errors.max()), far)
