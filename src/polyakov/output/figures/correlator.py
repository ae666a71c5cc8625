"""The correlator summed from conformal blocks, and its violation of crossing."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from polyakov.diagrams.blocks import block_sum, self_crossing
from polyakov.output.figures.scans import Scan
from polyakov.output.figures.style import legend, panels, series
from polyakov.output.symbols import symbol
from polyakov.solving.solvers.result import Status
from polyakov.theories.identical.model import all_operators

_CURVES = 5


def correlator(scan: Scan, others: Sequence[Scan]) -> Figure:
    settings = scan.study.model_dump()
    figure, (top, bottom) = panels(4.3, 2)
    solved = [step for step in scan.steps if step.status == Status.CONVERGED]
    picked = np.unique(np.linspace(0, len(solved) - 1, min(_CURVES, len(solved))).round().astype(int))
    z = np.linspace(0.2, 0.8, 60)  # skips z = ½, where crossing holds trivially
    for index, step in enumerate(solved[i] for i in picked):
        delta_phi = (step.root or settings)["delta_phi"]
        operators = all_operators(step.operators, delta_phi, settings["tail"] or settings["n_max"] == "inf")
        style = series(index, markevery=(2 * index, 10))
        label = f"${symbol(scan.study.tune)} = {step.value:g}$"
        top.plot(
            z, [(1 - x) ** (2 * delta_phi) * (1 + block_sum(*operators, x)) for x in z], label=label, **style
        )
        bottom.semilogy(z, [max(self_crossing(*operators, delta_phi, x), 1e-16) for x in z], **style)
    top.set(ylabel=r"$(1 - z)^{2\Delta_\phi}\, G(z)$")
    bottom.set(xlabel="$z$", ylabel="crossing residual")
    legend(figure)
    return figure
