"""The lowest members of a tower, side by side."""

from collections.abc import Sequence
from operator import itemgetter

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from polyakov.diagrams import free
from polyakov.output.figures.scans import Scan, draw, roots
from polyakov.output.figures.style import INK, legend, panels, series
from polyakov.output.symbols import operator_symbol


def dimensions(scan: Scan, others: Sequence[Scan]) -> Figure:
    figure, grid = panels(3.1, 2, 2)
    for n, axes in enumerate(grid, 1):
        draw(axes, scan.operator(n), itemgetter("dimension"), color=INK)
        axes.set(ylabel=rf"$\Delta_{n}$", xlabel=scan.x_label if n > 2 else None)
    legend(figure)
    return figure


def coefficients(scan: Scan, others: Sequence[Scan]) -> Figure:
    start = scan.study.model_dump().get("start")  # what a user's own table has in place of free values

    def correction(rows: pd.DataFrame) -> pd.Series:
        reference = [
            start[n]["coefficient"] if start else free.boson_coefficients(delta_phi, n + 1)[n]
            for n, delta_phi in zip(rows["n"], rows["delta_phi"], strict=True)
        ]
        return rows["coefficient"] / reference - 1

    figure, (axes,) = panels(3.0)
    for n in range(6):
        if len(rows := scan.operator(n)):
            draw(axes, rows, correction, f"$n = {n}$", **series(n))
    axes.set(
        xlabel=scan.x_label, ylabel=r"$\delta_n / a_n^\mathrm{start}$" if start else r"$\delta_n / a_n^b$"
    )
    legend(figure, 4)
    return figure


def convergence(scan: Scan, others: Sequence[Scan]) -> Figure:
    if scan.study.system == "mixed":
        operators = [
            ("double", 0),
            ("double", 1),
            ("quartic", 0),
            ("quartic", 1),
            ("triple", 0),
            ("triple", 2),
        ]
    else:
        operators = [("double", n) for n in range(6)]
    figure, grid = panels(4.3, 2)
    top = roots(scan.rows)["x"].max()
    for index, (family, n) in enumerate(operators):
        rows = roots(scan.operator(n, family))
        for axes, column in zip(grid, ("dimension", "coefficient"), strict=True):
            if len(rows) and (best := rows[column].iloc[-1]):
                gap = abs(rows[column] - best) / (abs(best) if column == "coefficient" else 1)
                label = f"${operator_symbol(family, n)}$"
                axes.plot(rows["x"][gap > 0], gap[gap > 0], label=label, **series(index))
    grid[0].set(ylabel=rf"$|\Delta - \Delta({top:g})|$")
    grid[1].set(ylabel=rf"$|a / a({top:g}) - 1|$", xlabel=scan.x_label)
    for axes in grid:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if any(len(line.get_xydata()) for line in axes.lines):  # type: ignore[arg-type]
            axes.set_yscale("log")
    legend(figure, 6)
    return figure
