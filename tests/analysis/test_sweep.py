import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from helpers import numbers

import polyakov
from polyakov.cli import main

BOUNDARY = {"delta_phi": 0.5, "bulk": [2, 4, 6]}


def run(line):
    return CliRunner().invoke(main, line.split())


@pytest.mark.parametrize(
    ("name", "settings", "scanned", "values"),
    [
        ("solve", {"n_max": 3}, "gamma0", np.array([0.5, -0.2, 0.5, 0])),
        ("solve", {"gamma0": 0.3}, "n_max", range(2, 4)),
        ("solve", {"gamma0": 0.3, "n_max": 2}, "delta_phi", (x for x in ["3/4", 1])),
        ("bound", {"n_max": 3}, "gamma0", pd.Series([0.1, 0.6])),
        ("bound", {"n_max": 2, "coefficients": True}, "gamma0", [0.1, 0.6]),
        ("solve_mixed", {"n_max": 1}, "gamma0", [0.1]),
        ("solve_boundary", BOUNDARY, "d", [3, 2.9]),
        ("gap_bound", {"n_max": 2}, "delta_phi", [0.75, 1]),
        ("ope_bound", {"n_max": 2, "gap": 3.2}, "dimension", [1.5, 2]),
        ("ope_bound", {"n_max": 2, "dimension": 1.5}, "gap", [2.5, 3.2]),
    ],
)
def test_a_scan_is_its_points(name, settings, scanned, values):
    function = getattr(polyakov, name)
    frame = function(**settings, scan={scanned: values})
    assert frame.columns[0] == scanned
    changes = (frame[scanned] != frame[scanned].shift()).cumsum()
    for _, rows in frame.groupby(changes):
        single = function(**settings | {scanned: rows[scanned].iloc[0]})
        shared = [key for key in ("dimension", "coefficient", "bound", "lower", "upper") if key in single]
        np.testing.assert_allclose(rows[shared].astype(float), single[shared].astype(float), rtol=1e-9)
    if not settings.get("coefficients"):
        assert polyakov.plot(frame).axes[0].lines


def test_a_scan_has_the_numbers_of_a_study():
    scan = polyakov.solve(scan="gamma0=0:0.9:0.3")
    study = polyakov.run_study(path={"from": 0, "to": 0.9, "step": 0.3}, solver="newton")
    assert list(scan.columns) == list(study.columns)
    assert list(scan["gamma0"].unique()) == [0, 0.3, 0.6, 0.9]
    np.testing.assert_allclose(numbers(scan), numbers(study), rtol=1e-12)


def test_a_point_with_no_root_shows_no_numbers_and_does_not_end_the_scan():
    frame = polyakov.solve(n_max=2, scan={"gamma0": [-0.9, 0.2, 1.5, 0.4]})
    assert list(frame.groupby("gamma0", sort=False)["status"].first()) == ["no_root", "converged"] * 2
    assert list(frame["dimension"].isna()) == list(frame["status"] == "no_root")
    bounds = polyakov.bound(n_max=2, scan={"gamma0": [-0.9, 0.2]})
    assert list(bounds["bound"].isna()) == [True, False]
    with pytest.raises(polyakov.NoRootError, match="at any value of gamma0"):
        polyakov.solve(n_max=2, scan={"gamma0": [-0.9, -1]})


def test_a_terminal_gets_a_row_a_point():
    done = run("solve --scan gamma0=-0.9:0.9:0.6 --gamma0 0.1 --format table")
    header, _, *rows = done.stdout.partition("\n\n")[0].splitlines()
    assert header.split()[:4] == ["gamma0", "status", "Δ_0", "a_0"]
    assert [row.split()[:3] for row in rows[:2]] == [["-0.9", "no_root", "--"], ["-0.3", "converged", "1.7"]]
    assert len(rows) == 4
    assert max(map(len, rows)) <= 100
    assert "--gamma0 is not used" in done.stderr
    assert "Note: at gamma0 = -0.9, " in done.stderr


def test_a_pipe_gets_every_row():
    frame = pd.read_csv(io.StringIO(run("solve --n-max 2 --scan delta-phi=1,3/4").stdout))
    assert list(frame["delta_phi"]) == [1] * 3 + [0.75] * 3


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --gamma0 0:1:0.1", "use --scan gamma0=0:1:0.1"),
        ("gap-bound --delta-phi 1:2:0.5", "use --scan delta_phi=1:2:0.5"),
        ("solve --scan gamma0", "give one input and its values"),
        ("solve --scan gamma0=0:1", "from:to:step"),
        ("solve --scan gamma0=0:1:-0.1", "change its sign"),
        ("solve --scan gamma0=0:1:1e-9", "too small"),
        ("solve --scan gamma0=0,x", "'x' is not a finite number"),
        ("solve --scan gama0=0,1", "nearest valid name is 'gamma0'"),
        ("solve --scan a0=2,3", "a0 is a result"),
        ("solve --scan delta_phi=1,11", "--scan: at delta_phi = 11"),
        ("solve-mixed", "--gamma0: this is required"),
    ],
)
def test_bad_scans(line, cause):
    done = run(line)
    assert done.exit_code == 2
    assert cause in done.stderr


@pytest.mark.parametrize("name", ["gamma0", "delta_phi"])
def test_an_array_points_to_scan(name):
    with pytest.raises(polyakov.InputError, match=f'scan={{"{name}": values}}'):
        polyakov.solve(**{name: np.array([0.1, 0.2])})


def test_a_series_is_drawn_from_its_own_rows():
    frame = polyakov.series(order=2)
    _, coefficients = polyakov.plot(frame).axes
    assert list(coefficients.lines[0].get_ydata()) == list(abs(frame.query("n == 0")["coefficient"][1:]))
