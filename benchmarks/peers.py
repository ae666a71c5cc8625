"""Beside SDPB on a_0 at Δφ = 1 and Δ0 = 2.9, and beside the paper's route to the sum rules."""

import csv
import shutil
import sys
import tempfile

import numpy as np

from benchmarks import mellin
from benchmarks.measure import OUTPUT, POLYAKOV, ROOT, cpu_time, median_of, run
from polyakov.output.figures import style
from polyakov.tables.fit import fit
from polyakov.tables.spec import TableSpec
from polyakov.tables.tabulate import tabulate
from polyakov.theories.identical.rules import boson_rules

SOLVE = [*POLYAKOV, "solve", "--delta-phi", 1, "--gamma0", 0.9]
RESOLUTION = 5e-13  # of the reference value


def reference_a0():
    with (ROOT / "tests" / "data" / "spectra_single.csv").open() as file:
        rows = csv.DictReader(file)
        return next(
            float(row["coefficient"]) for row in rows if (row["gamma0"], row["n_max"]) == ("0.9", "inf")
        )


def reported(name, cost, a0):
    error = max(abs(a0 - reference_a0()), RESOLUTION)
    print(f"  {name:<24}{cost}   error {'≤ ' * (error == RESOLUTION)}{error:.1e}", flush=True)
    return cost.cpu, error


def ours(name, *flags, repeats=1):
    cost = median_of(repeats, [*SOLVE, *flags])
    return reported(name, cost, float(next(csv.DictReader(cost.output.splitlines()))["coefficient"]))


def theirs(derivatives):
    cost = run([sys.executable, "-m", "benchmarks.sdpb_peer", 1, 2.9, derivatives])
    return reported(f"SDPB, K = {derivatives}", cost, float(cost.output))


@style.house_style()
def sdpb():
    if shutil.which("sdpb") is None:
        sys.exit("This benchmark needs Debian's package sdpb.")
    print("Whole processes, from an empty cache:")
    curves = {
        "SDPB": [theirs(derivatives) for derivatives in (5, 10, 15, 20)],
        "hard truncation": [ours(f"hard, n_max = {n}", "--n-max", n) for n in (8, 16, 32, 64)],
        "tail": [ours(f"tail, n_max = {n}", "--n-max", n, "--tail") for n in (8, 16, 32)],
        "extrapolated": [ours("n_max = inf", "--n-max", "inf", repeats=5)],
    }
    print(
        f"  n_max = inf / SDPB at K = 20: {curves['extrapolated'][0][0] / curves['SDPB'][-1][0]:.3f} "
        "of the CPU time"
    )
    with tempfile.TemporaryDirectory() as cache:
        warm = median_of(7, [*SOLVE, "--n-max", "inf"], cache)
    imports = median_of(
        7,
        [
            sys.executable,
            "-c",
            "import polyakov.cli, polyakov.theories.identical.commands, polyakov.theories.identical.theory",
        ],
    )
    print(f"  {'inf, warm cache':<24}{warm}   {warm.cpu / imports.cpu:.2f} × its imports")

    figure, (axes,) = style.panels(2.9)
    for index, (name, points) in enumerate(curves.items()):
        axes.loglog(*np.transpose(points), label=name, markersize=4, **style.series(index))
    axes.axhline(RESOLUTION, color=style.GREY, linestyle=":", label="reference's last digit")
    axes.set(xlabel="CPU time (s)", ylabel="error of $a_0$")
    style.legend(figure)
    style.save(figure, [OUTPUT / "error_against_time.png"])


def tabulation():
    tables, slow = [], []
    ours = cpu_time(lambda: tables.append(tabulate(TableSpec.covering(boson_rules(1, 8)))))
    theirs = cpu_time(lambda: slow.extend(mellin.sum_rules(1, 2.3, 1, digits=20)))
    interpolant, count = fit(tables[0]), tables[0].samples.values.size
    values = interpolant([2.3])[0][0, interpolant.indices(["alpha_0", "alpha_1", "beta_1"])]
    print(f"Per value: the table {ours / count * 1e6:.0f} µs ({count} values, derivatives not counted),")
    print(
        f"  the Mellin route in mpmath {theirs / len(slow):.1f} s; they agree to "
        f"{abs(values / slow - 1).max():.0e}"
    )
    print(f"  ratio {theirs / len(slow) / (ours / count):,.0f}")
