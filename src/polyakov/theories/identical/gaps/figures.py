"""The region that bounds under gaps allow."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from polyakov.output.figures.scans import Scan
from polyakov.output.figures.style import ACCENT, PALE, legend, panels, series
from polyakov.theories.identical.gaps.theory import Gaps


def allowed(scan: Scan, others: Sequence[Scan]) -> Figure:
    """A curve for each bound. The study's own region is shaded, up to the frame where it has no bound."""
    theory, is_gap = scan.theory, "bound" in scan.rows
    assert isinstance(theory, Gaps)
    figure, (axes,) = panels(2.9)
    column = "bound" if is_gap else "upper"
    drawn = [one for one in (scan, *others) if column in one.rows and one.x_label == scan.x_label]
    for index, one in enumerate(drawn):
        rows = one.rows.drop_duplicates("x")
        excluded = rows["excluded"].fillna(False).astype(bool)
        top = rows[column].astype(float).mask(excluded)
        bottom = 0 * rows["x"] if is_gap else rows["lower"].astype(float)
        style = series(index, markersize=2.2)
        axes.plot(
            rows["x"], top.replace(np.inf, np.nan), label=one.label if others else "upper bound", **style
        )
        if (bottom > 0).any():
            label = None if others else "lower bound"
            axes.plot(rows["x"], bottom.where(bottom > 0), label=label, linestyle="--", **style)
        if one is scan:
            region = rows["x"], bottom, top, excluded
    x, bottom, top, excluded = region
    low, high = axes.dataLim.intervaly if np.isfinite(axes.dataLim.intervaly).all() else (1.0, 1.0)
    is_wide = not is_gap and 0 < 30 * low < high
    axes.set(yscale="log" if is_wide else "linear")
    floor, ceiling = (low / 2, 2 * high) if is_wide else (0, 1.08 * high)
    label = f"not excluded, {scan.label}" if others else "not excluded"
    axes.fill_between(
        x, bottom.clip(lower=floor), top.clip(upper=ceiling), color=PALE, linewidth=0, label=label
    )
    for shown, height, marker, text in (
        (excluded, floor, "x", "excluded"),
        (top == np.inf, ceiling, "^", "no bound"),
    ):
        if shown.any():
            axes.plot(x[shown], np.full(shown.sum(), height), marker, color=ACCENT, label=text, clip_on=False)
    symbol = (
        theory.symbol(theory.gap_name(theory.channel))
        if is_gap
        else f"a{theory.towers[theory.channel].mark}_0"
    )
    axes.set(xlabel=scan.x_label, ylabel=f"${symbol}$", xscale=scan.x_scale, ylim=(floor, ceiling))
    axes.margins(x=0)
    legend(figure)
    return figure
