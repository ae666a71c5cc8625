"""A series in γ0, from its rows alone."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from polyakov.base.errors import InputError
from polyakov.output.figures import style

_CURVES = 6


@style.house_style()
def series(rows: pd.DataFrame) -> Figure:
    """The size of each order, for the lowest operators. An order within its error bar is left out."""
    if lacking := [name for name in ("family", "n", "order", "dimension", "coefficient") if name not in rows]:
        raise InputError(f"the frame has lost its column {lacking[0]!r}")
    figure, grid = style.panels(4.4, 2)
    operators = sorted(
        rows[rows["order"] > 0].groupby(["family", "n"], sort=False), key=lambda own: own[0][1]
    )
    for axes, column, symbol in zip(grid, ("dimension", "coefficient"), (r"\Delta", "a"), strict=True):
        for index, ((family, n), own) in enumerate(operators[:_CURVES]):
            known = own[column].where(abs(own[column]) > own.get(f"{column}_error", 0))
            look, name = style.series(index), "" if family == "double" else f"{family}, "
            axes.plot(own["order"], abs(known), label=f"{name}$n = {n}$", **look)
            axes.plot(own["order"], -known.where(known < 0), linestyle="", markerfacecolor="white", **look)
        axes.set(ylabel=rf"$|$coefficient of $\gamma_0^k$ in ${symbol}_n|$")
        if np.isfinite(axes.dataLim.intervaly).all():
            axes.set_yscale("log")
    grid[-1].plot([], [], "o", color="black", markerfacecolor="white", label="negative")
    grid[-1].set(xlabel="order $k$", xticks=sorted(set(rows["order"]) - {0}))
    figure.align_ylabels()
    style.legend(figure, 4)
    return figure
