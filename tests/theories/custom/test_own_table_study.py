import numpy as np
import pytest
from click.testing import CliRunner
from helpers import numbers

import polyakov
from polyakov.cli import main
from polyakov.diagrams import free


@pytest.mark.parametrize(
    ("form", "keep_slopes", "tolerance"),
    [("csv", True, 1e-11), ("mathematica", True, 1e-11), ("csv", False, 1e-6)],
)
def test_our_own_table_read_back_gives_our_spectrum(tmp_path, form, keep_slopes, tolerance):
    text = CliRunner().invoke(main, ["table", "--n-max", "4", "--format", form]).stdout
    if not keep_slopes:
        text = "\n".join(",".join(line.split(",")[:10]) for line in text.splitlines())
    (path := tmp_path / "rules").write_text(text)
    boson = free.boson_coefficients(1, 5)
    frame = polyakov.run_study(
        table=str(path),
        identity={f"alpha_{n}": -a for n, a in enumerate(boson)},
        start=[(2 + 2 * n, a) for n, a in enumerate(boson)],
        tune="dimension0",
        path=2.9,
    )
    assert set(frame["status"]) == {"converged"}
    np.testing.assert_allclose(numbers(frame), numbers(polyakov.solve(gamma0=0.9, n_max=4)), rtol=tolerance)
