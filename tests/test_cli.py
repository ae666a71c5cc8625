import io

import pandas as pd
import pytest
from click.testing import CliRunner
from helpers import command

from polyakov.cli import main


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    ("line", "columns", "rows"),
    [
        (
            "functionals --delta-phi 1 --n-max 2 --delta 2.5 --delta 3",
            "delta,functional,n,value,derivative",
            10,
        ),
        (
            "functionals --delta-1 1 --delta-2 2.1 --channel odd+ --k-max 2 --delta 3.25",
            "delta,functional,n,value,derivative",
            8,
        ),
        (
            "solve --delta-phi 1 --gamma0 -1e-3 --n-max 3 --extra 1:-0.5 --extra 3/2:−.1",
            "family,n,dimension,coefficient",
            6,
        ),
        (
            "solve --gamma0 1/2 --n-max inf",
            "family,n,dimension,coefficient,dimension_error,coefficient_error",
            6,
        ),
        (
            "solve-mixed --gamma0 0.1 --n-max 4 --m-max 3 --k-max 3",
            "family,n,dimension,lambda_11,lambda_22,a_1221",
            13,
        ),
    ],
)
def test_columns(line, columns, rows):
    result = run(line)
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.startswith(columns)
    assert len(pd.read_csv(io.StringIO(result.stdout))) == rows


def test_numbers_have_17_digits():
    assert (
        run("solve --gamma0 0.9").stdout.splitlines()[1].startswith("double,0,2.8999999999999999,1.902838658")
    )


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("solve --gamma0 nan", 2, "--gamma0: 'nan' is not a finite number"),
        ("solve --delta-phi -1", 2, "--delta-phi: -1 is outside"),
        ("solve --n-max 100000", 2, "0 to 128"),
        ("solve --gamma0 -2.5", 2, "must be positive"),
        ("solve --extra 1", 2, "dimension:coefficient"),
        ("solve --extra -1:1", 2, "must be positive"),
        ("solve --gama0 1", 2, "--gamma0"),
        ("functionals --delta-phi 1 --delta 3", 2, "--n-max: this is required"),
        ("functionals --delta-phi 1 --n-max 1 --delta -3", 2, "--delta"),
        ("functionals --delta-phi 1 --k-max 1 --delta 3", 2, "either"),
        ("functionals --delta-1 1 --delta-2 2 --channel even --k-max 2 --delta 3", 2, "pole"),
        ("functionals --delta-1 1 --delta-2 2.1 --channel odd --k-max 2 --delta 3", 2, "'odd+'"),
        ("solve-mixed --gamma0 0", 2, "pole"),
        ("solve-mixed --gamma0 0.1 --n-max inf --k-max 3", 2, "--k-max"),
        ("run --configfile absent.yaml", 2, "cannot read absent.yaml"),
        ("solve --delta-phi 1 --gamma0 -0.8 --n-max 8", 3, "diverges"),
        ("solve --gamma0 1", 3, "0.998"),
        ("solve --gamma0 1e6", 3, "0.998"),
        ("solve --extra 3:1e300", 3, "branch ends"),
    ],
)
def test_failures_name_their_cause(line, status, cause):
    result = run(line)
    assert (result.exit_code, result.stdout) == (status, "")
    assert cause in result.stderr


def test_a_warm_solve_imports_nothing_heavy():
    run("solve")
    imports = command("python", "-X", "importtime", "-m", "polyakov", "solve", "--gamma0", "0.5").stderr
    assert "numpy" in imports
    assert not [
        name
        for name in ("jax", "pandas", "flint", "scipy", "matplotlib", "mpmath")
        if f" {name}\n" in imports
    ]
