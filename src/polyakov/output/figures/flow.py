"""The spectrum along a path, and the paper's two close-ups of the γ0 flow."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from polyakov.diagrams import free
from polyakov.output.figures import mixed
from polyakov.output.figures.scans import Scan, draw, roots
from polyakov.output.figures.style import ACCENT, GREY, INK, PALE, legend, panels


def _landmarks(axes: Axes, scan: Scan, n: int, column: str) -> None:
    """First order in γ0, dashed, and the two free fields if the path comes near them."""
    if not scan.is_flow or scan.study.model_dump()["extra"] or scan.study.solve_for:
        return
    delta_phi = float(scan.rows["delta_phi"].iloc[0])
    gammas, deltas = free.first_order(delta_phi, max(n + 1, 17))
    if column == "dimension":
        boson, fermion, slope = 2 * delta_phi + 2 * n, 2 * delta_phi + 2 * n + 1, gammas[n]
    else:
        boson, fermion = (
            f(delta_phi, n + 1)[n] for f in (free.boson_coefficients, free.fermion_coefficients)
        )
        slope = deltas[n]
    ends = np.array([scan.rows["x"].min(), scan.rows["x"].max()]) - 2 * delta_phi
    line = Line2D(
        2 * delta_phi + ends, boson + slope * ends, linestyle="--", color=GREY, label="first order", zorder=1
    )
    axes.add_artist(line)  # not `plot`: it must not set the range
    for gamma0, y, marker, name in ((0, boson, "s", "free boson"), (1, fermion, "D", "free fermion")):
        if ends[0] - 0.11 < gamma0 < ends[1] + 0.11:
            axes.plot(
                2 * delta_phi + gamma0, y, marker, color="black", fillstyle="none", markersize=5, label=name
            )


def _operator(axes: Axes, scan: Scan, others: Sequence[Scan], family: str, n: int, column: str) -> None:
    for other in others:
        under = roots(other.operator(n, family))
        axes.plot(under["x"], under[column], color=PALE, linewidth=3.2, label=other.label, zorder=0)
    style = (
        {"color": ACCENT, "marker": "^", "label": "extra"}
        if family == "extra"
        else {"color": INK, "label": scan.label}
    )
    draw(axes, scan.operator(n, family), itemgetter(column), **style)
    if family == "double":
        _landmarks(axes, scan, n, column)


def _figure(
    scan: Scan, others: Sequence[Scan], operators: list[tuple[str, int]], column: str, label: str
) -> Figure:
    figure, (axes,) = panels(2.7 if len(operators) == 1 else 3.9)
    for family, n in operators:
        _operator(axes, scan, [other for other in others if other.x_label == scan.x_label], family, n, column)
    axes.set(xlabel=scan.x_label, ylabel=label)
    axes.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    legend(figure)
    return figure


def spectrum(scan: Scan, others: Sequence[Scan]) -> Figure:
    if scan.study.system == "mixed":
        return mixed.even_spectrum(scan)
    operators = scan.rows.loc[scan.rows["n"] <= 16, ["family", "n"]].drop_duplicates()
    return _figure(scan, others, list(operators.itertuples(index=False)), "dimension", r"$\Delta$")


def a0(scan: Scan, others: Sequence[Scan]) -> Figure:
    return _figure(scan, others, [("double", 0)], "coefficient", "$a_0$")


def delta1(scan: Scan, others: Sequence[Scan]) -> Figure:
    return _figure(scan, others, [("double", 1)], "dimension", r"$\Delta_1$")
