import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyakov
from polyakov.theories.custom.reading.cells import read_number
from polyakov.theories.custom.reading.own_table import read_own_table

DELTAS = np.arange(8, 28) / 8
VALUES = np.stack([np.sin(DELTAS), 1e-5 * np.exp(-DELTAS)], axis=1)
ROWS = [[repr(float(x)) for x in (delta, *row)] for delta, row in zip(DELTAS, VALUES, strict=True)]
HEADER = ["Delta", "f", "g"]


def delimited(rows=ROWS, separator=",", header=HEADER):
    return "".join(separator.join(row) + "\n" for row in [header, *rows])


def mathematica(rows=ROWS, header='{"Delta", "f", "g"},\n'):
    return "{" + header + ",\n".join("{" + ", ".join(row).replace("e-", "*^-") + "}" for row in rows) + "}\n"


def changed(cell, row=5):
    return [*ROWS[:row], [ROWS[row][0], cell, ROWS[row][2]], *ROWS[row + 1 :]]


@pytest.fixture
def read(tmp_path):
    def read_text(text, columns=()):
        path = tmp_path / "rules.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_own_table(path, columns, 1e-4, "high_order")

    return read_text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.2*^-5", 1.2e-5), ("1.2`", 1.2), ("-1.2`20.*^-5", -1.2e-5), ("1.2``15.95", 1.2), ("0``19.5", 0),
        ("-1/8", -0.125), ("-(1/8)", -0.125), ("Rational[-1, 8]", -0.125), ("1.2*10^(-5)", 1.2e-5),
        ("1.2D-5", 1.2e-5), ("−2.", -2), (f"{10**400}/{4 * 10**400}", 0.25),
        ("Indeterminate", None), ("1/0", None), ("1 + 0.*I", None), ("1e999", None),
        ("2^3", None), ("nan", None), ("__import__('os')", None), ("1 2", None), ("", None), ("(0.5)", None),
    ],
)  # fmt: skip
def test_cells(text, value):
    assert read_number(text) == value


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_mathematica_numbers_read_back(value):
    mantissa, _, exponent = repr(value).partition("e")
    assert read_number(f"{mantissa}`16.*^{exponent or 0}") == value


FORMS = {
    "csv": delimited(),
    "tsv": delimited(separator="\t"),
    "spaces": delimited(separator="   "),
    "comma and space": delimited(separator=", "),
    "decimal commas": delimited(separator=";").replace(".", ","),
    "decimal commas, tabs": delimited(separator="\t").replace(".", ","),
    "quoted decimal commas": delimited([[f'"{cell.replace(".", ",")}"' for cell in row] for row in ROWS]),
    "titles": "My rules, 2 of them\n\n# made by hand\n,,\n" + delimited() + "\n,,\n",
    "rows commented out": delimited([["#0.5", "1", "1"], *ROWS[:9], ["# a remark"], *ROWS[9:]]),
    "numpy header": "# " + delimited(separator=" "),
    "unsorted and repeated": delimited(ROWS[::-2] + ROWS[::2] + ROWS[:1]),
    "delta last": delimited([[*row[1:], row[0]] for row in ROWS], header=["f", "g", "Δ"]),
    "index column": delimited([[str(i), *row] for i, row in enumerate(ROWS)], header=["", *HEADER]),
    "trailing commas": delimited().replace("\n", ",\n"),
    "windows": delimited().replace("\n", "\r\n").encode("utf-16"),
    "mathematica": "(* Created with the Wolfram Language *)\n" + mathematica(),
    "assigned": "rules = " + mathematica().strip() + ";",
    "continued": mathematica(changed(ROWS[5][1][:6] + "\\\n   " + ROWS[5][1][6:] + "`30.")),
    "nested": mathematica([[f"{8 + i}/8", "{" + row[1], row[2] + "}"] for i, row in enumerate(ROWS)]),
    "a row a line": mathematica()[1:-2].replace("},\n", "}\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_table(read, form):
    table = read(FORMS[form])
    assert table.rules == ("f", "g")
    np.testing.assert_array_equal(table.samples.nodes, DELTAS)
    np.testing.assert_array_equal(table.samples.values, VALUES)


def test_columns_can_be_named_in_the_study(read):
    assert read(mathematica(header=""), ["Delta", "a", "b"]).rules == ("a", "b")


@pytest.mark.parametrize("name", ["f'", "d_f", "df", "D[f, x]", "f_prime"])
def test_derivative_columns(read, name):
    rows = [[row[0], repr(float(np.cos(delta))), row[1]] for delta, row in zip(DELTAS, ROWS, strict=True)]
    table = read(delimited(rows, "\t", ["Delta", name, "f"]))
    np.testing.assert_array_equal(table.samples.slopes[:, 0], np.cos(DELTAS))


FAULTS = [
    (delimited(changed("Indeterminate")), "line 7: 'Indeterminate' in column 'f'"),
    (delimited(changed("Indeterminate", 0)), "line 2: 'Indeterminate'"),
    (delimited([["Indeterminate", *ROWS[0][1:]], *ROWS]), "line 2: 'Indeterminate'"),
    (mathematica(changed("\nComplexInfinity")), "line 8: 'ComplexInfinity'"),
    (mathematica(changed('Run["touch x"]')), "line 7"),
    (mathematica()[:-40], "not closed"),
    (mathematica() + mathematica(), "line"),
    (mathematica().replace("},\n{1.5", "}\n{1.5"), "line 6: a value or a comma is missing"),
    (mathematica(header=""), "line 1: there is no header"),
    (delimited(changed("")), "line 7: 2 values, where other rows have 3"),
    (delimited().replace(".", ","), "line 2: 6 values, but 3 column names"),
    (delimited(changed("1,234"), ";"), "line 7: '1,234' has a comma"),
    (delimited([[f"{i + 1},000", "1", "2"] for i in range(20)], ";"), "line 2: is the comma"),
    (delimited([*ROWS, [ROWS[0][0], "7", "7"]]), "line 22: Δ = 1 has other values in line 2"),
    (delimited(changed("0.9")), r"line \d+: the grid is too coarse near Δ"),
    (
        delimited([[str(i), str(np.sin(2 * i)), "1"] for i in range(20)]),
        r"line \d+: the grid is too coarse near",
    ),
    (delimited(ROWS[:5]), "line 6: the grid is too coarse, with 5 rows"),
    (delimited(header=["Delta", "f", "f"]), "two columns are named 'f'"),
    (delimited([[*row, "1"] for row in ROWS], header=[*HEADER, "f'"]), "'g' has no derivative"),
    (delimited() + "total,1,2\n", "line 22: 'total'"),
    ("", "no row of numbers"),
]


@pytest.mark.parametrize(("text", "cause"), FAULTS, ids=[cause for _, cause in FAULTS])
def test_faults_name_their_line(read, text, cause):
    with pytest.raises(polyakov.InputError, match=rf"rules\.txt.*{cause}"):
        read(text)


@given(st.text(alphabet='{},;"\\\n\t 1.e-/`*^(#x', max_size=60))
def test_any_text_is_refused_politely(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "noise.txt"
    path.write_text(text)
    with pytest.raises(polyakov.InputError):
        read_own_table(path, (), 1e-4, "high_order")


@pytest.mark.parametrize("row", [0, 5])
def test_a_spreadsheets_error_is_not_a_comment(read, row):
    cells = ["#N/A" if n == row else 1 + n / 8 for n in range(17)]
    with pytest.raises(polyakov.InputError, match=f"line {row + 2}: '#N/A'"):
        read("Delta,f\n" + "".join(f"{cell},{n}.5\n" for n, cell in enumerate(cells)))
