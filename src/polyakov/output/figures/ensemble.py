"""Ensemble means with their standard deviations, and the members that land elsewhere."""

import re
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from polyakov.output.ensemble import Batch, by_truncation, samples, statistics_rows
from polyakov.output.figures.style import GREY, legend, panels, series

# For each column of the figure: the towers of variables that it can show, and their titles.
_TITLES = (
    {
        "a": r"$\delta_n / a_n^b$",
        "coefficient": r"$\delta_n / a_n^\mathrm{start}$",
        "lambda_11_double": r"$\delta\lambda^{11}_n / \lambda^{11}_n$",
    },
    {"gamma": r"$\gamma_n$", "dimension": r"$\Delta_n - \Delta_n^\mathrm{start}$"},
)
_PROTOCOLS = {"paper": ("paper's protocol", 1, -0.15), "converged": ("converged", 0, 0.15)}
_MOST_STRAYS = 500


def _tower(means: Axes, spreads: Axes, group: Sequence[Batch], names: list[str], protocol: str) -> None:
    title, index, shift = _PROTOCOLS[protocol]
    rows = [row for row in statistics_rows(group) if row["protocol"] == protocol and row["variable"] in names]
    n = np.array([int(re.findall(r"\d+", name)[-1]) for name in names]) + shift
    mean, std = (np.array([row[f"correction_{key}"] for row in rows]) for key in ("mean", "std"))
    label = f"{title}, {rows[0]['members']} members"
    means.errorbar(n, mean, std, capsize=1.5, label=label, linestyle="", **series(index))
    spreads.semilogy(n, np.maximum(std, 1e-17), linestyle="", **series(index))
    # The frame follows the solution: an unconverged high coefficient can be off by orders of magnitude.
    at = [group[0].variables.index(name) for name in names]
    root = (group[0].arrays["root"][at] - group[0].arrays["free"][at]) / group[0].arrays["scale"][at]
    margin = 0.4 * np.ptp(root) + 0.1 * abs(root).max() + 1e-9
    low, high = means.set_ylim(root.min() - margin, root.max() + margin)
    if rows[0]["other_minimum"] and protocol == "converged":
        strays = np.array([samples(group, protocol, name, on_branch=False)[:_MOST_STRAYS] for name in names])
        strays = (strays.T - group[0].arrays["free"][at]) / group[0].arrays["scale"][at]
        x = np.tile(n, len(strays))
        label = f"{rows[0]['other_minimum']} more in another minimum (at the edge if beyond it)"
        means.plot(x, strays.ravel().clip(low, high), "x", color=GREY, zorder=0, clip_on=False, label=label)


def ensemble(batches: Sequence[Batch]) -> Figure:
    """At the largest truncation. Below the means, the standard deviations on a logarithmic scale."""
    groups = by_truncation(batches)
    group = groups[max(groups)]
    figure, grid = panels(3.9, 2, 2)
    for means, spreads, titles in zip(grid[:2], grid[2:], _TITLES, strict=True):
        for tower, title in titles.items():
            if names := [name for name in group[0].variables if re.fullmatch(rf"{tower}\d+", name)]:
                means.set(title=title)
                for protocol in _PROTOCOLS:
                    _tower(means, spreads, group, names, protocol)
        spreads.set(xlabel="$n$")
        spreads.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    grid[0].set(ylabel="mean")
    grid[2].set(ylabel="standard deviation")
    legend(figure, 1)
    return figure
