import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polyakov.output import latex
from polyakov.output.writers import as_csv, as_mathematica, as_mathematica_list
from polyakov.tables.cache import cached
from polyakov.theories.custom.reading.cells import read_number
from polyakov.theories.custom.reading.mathematica import split_mathematica
from polyakov.theories.identical.comparison import comparison_rows


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (4.70434, 0.003, "$4.704(3)$"),
        (4.70434, 0.0021, "$4.704(3)$"),
        (4.70434, 0.0097, "$4.70(1)$"),
        (-0.000283, 2e-5, "$-0.00028(2)$"),
        (1234.5, 30, "$1234(30)$"),
        (1.2344e-7, 2e-10, r"$1.234(2)\times 10^{-7}$"),
        (2.9, None, "$2.9$"),
        (0.0, 0.0, "$0$"),
        (None, None, "--"),
    ],
)
def test_latex_numbers(value, error, text):
    assert latex.number(value, error) == text


def test_text_stays_text():
    assert latex.text(r"a_1 & 5% \input") == r"a\_1 \& 5\% \textbackslash{}input"
    assert as_csv([{"note": "=1+1", "value": -1.0}]) == "note,value\n'=1+1,-1\n"
    assert as_mathematica([{"note": 'Δ"]; Quit[]', "x": None, "ok": True}]) == (
        '{<|"note" -> "\\:0394\\"]; Quit[]", "x" -> Missing[], "ok" -> True|>}\n'
    )


def test_an_infinite_number_is_written_and_nan_is_missing():
    rows = [{"low": -float("inf"), "high": float("inf"), "none": float("nan")}]
    assert as_csv(rows) == "low,high,none\n-inf,inf,\n"
    assert as_mathematica_list(rows).endswith("{-Infinity, Infinity, Missing[]}}\n")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_no_digit_is_lost(value):
    assert float(next(csv.DictReader(io.StringIO(as_csv([{"x": value}]))))["x"]) == value
    assert read_number(split_mathematica(as_mathematica_list([{"x": value}]))[1].cells[0]) == value


def test_the_comparison_with_the_paper():
    rows = comparison_rows(cached)
    blank = [(row["quantity"], row["n_max"]) for row in rows if row["ours"] is None]
    assert blank == [("Delta5", "4"), ("a5", "4")]  # no rule fixes these
    with_errors = [row for row in rows if row["paper_error"]]
    assert len(with_errors) == 12
    assert all(abs(row["difference"]) < 2 * row["paper_error"] for row in with_errors)
    ours = {row["quantity"]: row["ours"] for row in rows if row["where"] == "section 4.1"}
    assert ours["least a0"] == pytest.approx(1.645, abs=1e-3)
    assert ours["Delta0 at least a0"] == pytest.approx(2.45, abs=0.02)
    assert ours["Delta1"] == pytest.approx(4.967, abs=5e-4)
