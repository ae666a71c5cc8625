"""The paper's figures of the flow, with the free fields marked, and the correlator."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from polyakov.diagrams import free
from polyakov.diagrams.blocks import block_sum, self_crossing
from polyakov.output.figures import flow
from polyakov.output.figures.scans import Scan
from polyakov.output.figures.style import GREY, legend, panels, series
from polyakov.solving.solvers.result import Status
from polyakov.theories.identical.model import all_operators
from polyakov.theories.identical.theory import Identical

_CURVES = 5


def _landmarks(axes: Axes, scan: Scan, n: int, column: str) -> None:
    """First order in γ0, dashed, and the two free fields if the path comes near them."""
    assert isinstance(scan.theory, Identical)
    study = scan.theory.study
    if study.tune != "gamma0" or study.extra or study.solve_for:
        return
    twist = 2 * study.delta_phi
    gammas, deltas = free.first_order(study.delta_phi, max(n + 1, 17))
    if column == "dimension":
        boson, fermion, slope = twist + 2 * n, twist + 2 * n + 1, gammas[n]
    else:
        boson, fermion = 2 * free.pair_coefficients(study.delta_phi, study.delta_phi, 2 * n + 2)[-2:]
        slope = deltas[n]
    ends = np.array([scan.rows["x"].min(), scan.rows["x"].max()]) - twist
    line = Line2D(
        twist + ends, boson + slope * ends, linestyle="--", color=GREY, label="first order", zorder=1
    )
    axes.add_artist(line)  # not `plot`: it must not set the range
    for gamma0, y, marker, name in ((0, boson, "s", "free boson"), (1, fermion, "D", "free fermion")):
        if ends[0] - 0.11 < gamma0 < ends[1] + 0.11:
            axes.plot(twist + gamma0, y, marker, color="black", fillstyle="none", markersize=5, label=name)


def spectrum(scan: Scan, others: Sequence[Scan]) -> Figure:
    return flow.spectrum(scan, others, _landmarks)


def a0(scan: Scan, others: Sequence[Scan]) -> Figure:
    return flow.flow(scan, others, [(scan.tower, 0)], "coefficient", "$a_0$", _landmarks)


def delta1(scan: Scan, others: Sequence[Scan]) -> Figure:
    return flow.flow(scan, others, [(scan.tower, 1)], "dimension", r"$\Delta_1$", _landmarks)


def correlator(scan: Scan, others: Sequence[Scan]) -> Figure:
    theory = scan.theory
    assert isinstance(theory, Identical)
    figure, (top, bottom) = panels(4.3, 2)
    solved = [step for step in scan.steps if step.status == Status.CONVERGED]
    picked = np.unique(np.linspace(0, len(solved) - 1, min(_CURVES, len(solved))).round().astype(int))
    z = np.linspace(0.2, 0.8, 60)  # skips z = ½, where crossing holds trivially
    for index, step in enumerate(solved[i] for i in picked):
        delta_phi = scan.inputs(step)["delta_phi"]
        operators = all_operators(step.operators, delta_phi, theory.tail)
        style = series(index, markevery=(2 * index, 10))
        label = f"${theory.symbol(theory.study.tune)} = {step.value:g}$"
        values = [(1 - x) ** (2 * delta_phi) * (1 + block_sum(*operators, x)) for x in z]
        top.plot(z, values, label=label, **style)
        bottom.semilogy(z, [max(self_crossing(*operators, delta_phi, x), 1e-16) for x in z], **style)
    top.set(ylabel=r"$(1 - z)^{2\Delta_\phi}\, G(z)$")
    bottom.set(xlabel="$z$", ylabel="crossing residual")
    legend(figure)
    return figure
