"""Ensemble means with their standard deviations, and the members that land elsewhere."""

import re
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from polyakov.figures.style import GREY, legend, panels, series
from polyakov.reports.ensemble import Batch, by_truncation, samples, statistics_rows
from polyakov.statistics.ensemble import PROTOCOLS

_COLUMNS = {
    r"(?:a|coefficient|lambda_11_double)(\d+)": {
        "a": r"\delta_n / a_n^b",
        "c": r"\delta a_n / a_n",
        "l": r"\delta\lambda_n / \lambda_n",
    },
    r"(?:gamma|dimension)(\d+)": {"g": r"\gamma_n", "d": r"\delta\Delta_n"},
}
_LABELS = {"paper": "paper's protocol", "converged": "converged"}


def ensemble(batches: Sequence[Batch]) -> Figure:
    """At the largest truncation. Below the means, the standard deviations on a logarithmic scale."""
    groups = by_truncation(batches)
    group = groups[max(groups)]
    figure, grid = panels(3.9, 2, 2)
    free, scale = (
        dict(zip(group[0].variables, group[0].arrays[key], strict=True)) for key in ("free", "scale")
    )
    for means, spreads, (pattern, symbols) in zip(grid[:2], grid[2:], _COLUMNS.items(), strict=True):
        levels = {name: int(match[1]) for name in free if (match := re.fullmatch(pattern, name))}
        for index, protocol in enumerate(PROTOCOLS if levels else ()):
            rows = [
                row
                for row in statistics_rows(group)
                if row["protocol"] == protocol and row["variable"] in levels
            ]
            n = np.array([levels[row["variable"]] for row in rows]) + 0.3 * (index - 0.5)
            mean, std = (np.array([row[f"correction_{key}"] for row in rows]) for key in ("mean", "std"))
            label = f"{_LABELS[protocol]}: {rows[0]['members']} members, {rows[0]['other_minimum']} in another minimum"
            style = series(1 - index) | {"linestyle": ""}
            means.errorbar(n, mean, std, capsize=1.5, label=label, **style)
            spreads.semilogy(n, np.maximum(std, 1e-17), **style)
            for x, name in zip(n, levels, strict=True):
                strays = (samples(group, protocol, name, on_branch=False)[:500] - free[name]) / scale[name]
                if len(strays):
                    means.plot(
                        [x] * len(strays),
                        strays,
                        "x",
                        color=GREY,
                        alpha=0.5,
                        zorder=0,
                        label="another minimum",
                    )
        shown = np.array([y for line in means.lines for y in np.ravel(line.get_ydata())], dtype=float)
        if (abs(shown) > 10).any():
            means.set_yscale("symlog", linthresh=1, linscale=3)
        name = symbols[next(iter(levels))[0]] if levels else ""
        means.set(title=f"${name}$" if name else "")
        spreads.set(xlabel="$n$")
        spreads.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    grid[0].set(ylabel="mean")
    grid[2].set(ylabel="standard deviation")
    legend(figure, 1)
    return figure
