"""The parts of the calibration that compare with exact theories."""

from itertools import product

import numpy as np

import polyakov
from benchmarks import exact

THIRRING_DIMENSIONS = (0.25, 0.2501, 0.26, 0.3, 1 / 3, 0.4, 0.6, 0.68, 0.7, 0.74, 0.749, 0.75)


def thirring():
    """Against the exact spectrum."""
    worst = 0
    for delta_phi in THIRRING_DIMENSIONS:
        truth = exact.thirring(delta_phi)
        frame = polyakov.solve(n_max="inf", **truth.settings)
        errors, bars = truth.errors(frame), frame[["dimension_error", "coefficient_error"]].to_numpy()
        ratio = (errors / bars).max()
        print(
            f"Thirring, Δφ = {delta_phi}: error ≤ {errors.max():.0e}, bar ≤ {bars.max():.0e}, {ratio = :.2f}"
        )
        worst = max(worst, ratio)
    return worst


def correlators():
    """Against exact correlators: their error bars, and the error of the roots with and without a note."""
    z, worst, errors = np.r_[1e-6, np.linspace(0.02, 0.98, 49), 1 - 1e-6], 0, {}
    theories = {
        "free towers": [
            *map(exact.vertex, (1.5, 2, 3, 4.5, 6, 10)),
            exact.product(1, 1),
            exact.product(2, 3),
        ],
        "marginal": [*map(exact.thirring, (0.3, 0.6, 0.75)), exact.charged_vertex(1.1)],
    }
    for kind, truths in theories.items():
        for truth, n_max in product(truths, (1, 2, 3, 4, 6, 8, 12, "inf")):
            try:
                frame = polyakov.solve(n_max=n_max, **truth.settings)
            except polyakov.NoRootError:
                print(f"  no root at n_max = {n_max}: {truth.settings}")
                continue
            ours, true = polyakov.correlator(frame, z), truth.correlators(z).ravel()
            worst = max(worst, (abs(ours["value"] - true) / ours["error"]).max())
            group = (
                "inf" if n_max == "inf" else "with a note" if "too small" in frame["note"][0] else "no note"
            )
            errors.setdefault((kind, group), []).append(
                (abs(ours["value"] - true) / np.maximum(abs(true), 1)).max()
            )
    for key, found in sorted(errors.items()):
        print(*key, f": {len(found)} cases, error median {np.median(found):.0e}, largest {max(found):.0e}")
    print(f"correlators: error / bar ≤ {worst:.2f}")
    return worst
