"""The figures of docs/boundary.md: `python -m benchmarks.boundary`."""

import math

import polyakov
from benchmarks.measure import POLYAKOV, median_of

ISING = {
    "delta_phi": "0.518148806(24)",
    "bulk": ["1.41262528(29)", "3.82968(23)", "6.8956(43)", "7.2535(51)"],
}


def _large_n(d, condition):
    h, mu = (d - 2, 1) if condition == "dirichlet" else (d - 3, 2)
    settings = {"d": d, "delta_phi": "free", "condition": condition, "bulk": [2, 4, 6, 8]}
    return f"N = ∞, {condition.title()}, d = {d}", settings, h, mu


def _minimal(m):
    e = 2 - 4 / (m + 1)
    settings = {"d": 2, "delta_phi": 0.5 - 1.5 / (m + 1), "bulk": [e, 4, e + 4, 8]}
    return f"minimal model m = {m}", settings, (m - 1) / (m + 1), None


_ISING_2D = {"d": 2, "delta_phi": "1/8", "bulk": [1, 4, 8, 9, 12, 13]}
_LEE_YANG = {"d": 2, "delta_phi": -0.4, "condition": "neumann", "bulk": [-0.4, 4, 7.6, 11.6], "contacts": 2}
# Each has its settings, its lowest unknown h, and the coefficient of its lowest boundary operator.
EXACT_MODELS = [
    *(_large_n(d, "dirichlet") for d in (2.5, 3, 3.5)),
    *(_large_n(d, "neumann") for d in (3.25, 3.5, 3.75)),
    ("2d Ising, one boundary operator", _ISING_2D, 0.5, math.sqrt(0.5)),
    ("2d Ising, two", _ISING_2D | {"guess": [0.5, 4.5]}, 0.5, math.sqrt(0.5)),
    ("Lee–Yang", _LEE_YANG | {"known": 0, "guess": 2}, 2, (1 - math.sqrt(5)) / 2),
    *(_minimal(m) for m in (4, 5, 6)),
]


def calibration():
    print("| model | h | error | spread | error / spread | the same for μ_0 | warned |\n" + "|---" * 7 + "|")
    for name, settings, h, mu in EXACT_MODELS:
        rows = polyakov.solve_boundary(**settings).query("family == 'boundary'")
        lowest, own = rows.iloc[0], rows[rows["dimension"] != 0].iloc[0]
        error, spread = abs(own["dimension"] - h), own["dimension_spread"]
        of_mu = "" if mu is None else f"{abs(lowest['coefficient'] - mu) / lowest['coefficient_spread']:.2g}"
        warned = "yes" if "far from free" in own["note"] else "no"
        print(
            f"| {name} | {h:.4g} | {error:.1e} | {spread:.1e} | {error / spread:.2g} | {of_mu} | {warned} |"
        )


def timing():
    """Whole processes from an empty cache. Every point has its spreads."""
    flags = ["--delta-phi", ISING["delta_phi"], *(word for x in ISING["bulk"] for word in ("--bulk", x))]
    large_n = ["--delta-phi", "free", *(f"--bulk={x}" for x in (2, 4, 6, 8))]
    scans = {
        "3d Ising, in bulk0": [*flags, "--scan", "bulk0=1.302:1.5:0.002"],
        "3d Ising, in delta_phi": [*flags, "--scan", "delta_phi=0.501:0.6:0.001"],
        "3d Ising, in d": [*flags, "--scan", "d=2.951:3.05:0.001"],
        "N = ∞, in d": [*large_n, "--scan", "d=3.99:3:-0.01"],
    }
    command, unit = [*POLYAKOV, "solve-boundary"], median_of(5, [*POLYAKOV, "solve", "--gamma0", "0.25"])
    costs = {"solve --gamma0 0.25": unit, "solve-boundary, 3d Ising": median_of(5, [*command, *flags])}
    for name, words in scans.items():
        costs[f"100 points, {name}"] = cost = median_of(1, [*command, *words])
        assert cost.output.count(",converged,") == 500
    for name, cost in costs.items():
        print(f"  {name:<50}{cost} {cost.cpu / unit.cpu:6.1f} ×", flush=True)


def boundary():
    calibration()
    print()
    timing()


if __name__ == "__main__":
    boundary()
