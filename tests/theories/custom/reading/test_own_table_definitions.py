"""An own table as the value of a Mathematica definition."""

import textwrap

import numpy as np
import pytest

from polyakov import InputError
from polyakov.theories.custom.reading.own_table import read_own_table

DELTAS = 1 + np.arange(17) / 8
HEADER = '{"Delta", "f", "df"}'
ROWS = ", ".join(f"{{{x}, {x**2}, {2 * x}}}" for x in DELTAS)
TABLE = f"{{{HEADER}, {ROWS}}}"
WRAPPED = textwrap.fill(TABLE, 70, subsequent_indent="     ")
GENERAL = "rules[d_, n_] := rules[d, n] = \n    Table[{x, f[x], Derivative[1][f][x]}, {x, 1, 3, 1/8}]"
FORMS = {
    "arguments": f"rules[1, 2] = {TABLE}",
    "delayed": f"rules[1, 2] := {TABLE};",
    "patterns": f"rules[d_, n_Integer:4] := {TABLE}",
    "condition": f"rules[n_] /; n >= 0 && n == 4 := {TABLE}",
    "any arguments": f'rules[1/2, 0.5`20., "a, b = {{c", {{1, 2}}, Order -> 3] = {TABLE}',
    "curried": f"rules[1, 2][3] = {TABLE}",
    "subscript": f"Subscript[\\[Omega], 1, 2] = {TABLE}",
    "named character": f"\\[Omega][1, 2] = {TABLE}",
    "context": f"Global`rules$12[1, 2] = {TABLE}",
    "tagged": f"rules /: N[rules[1, 2]] = {TABLE}",
    "upvalue": f"table[rules, 2] ^= {TABLE}",
    "wrapped": f"rules[1, \n  2] = \n   {WRAPPED}\n",
    "in a form": f"rules[1, 2] = TableForm[{TABLE}]",
    "then a form": f"rules[1, 2] = {TABLE} // TableForm",
    "comments": f"(* ::Package:: *)\n(* x = {{1 *)\nrules[1, 2] (* Δφ, n *) = {TABLE} (* end *)\n",
    "attributes": f"Attributes[r] = {{Protected}}\n \nr[1, 2] = {WRAPPED}\n \nOptions[r] = {{a -> 1}}\n",
    "memo": f"rules[1, 2] = {WRAPPED}\n \n{GENERAL}\n \nf[x_] := x^2 + \n   0*x - \n 0 + \n 0 /; x > 0\n",
    "with parameters": f"deltaPhi = 1\n \ngrid = {{1, 2, 3}}\n \nrules[1, 2] = {WRAPPED}\n \nnMax = 2\n",
    "on one line": f"nMax = 2; rules[1, 2] = {TABLE}; deltaPhi = 1;",
    "usage": f'rules::usage = "rules[d, n] = {{rows}}"\n\nrules[1, 2] = {TABLE}',
    "names apart": f"names = {HEADER};\nrules[1, 2] = {{{ROWS}}};",
    "names above": f"Delta, f, df\nrules[1, 2] = {{{ROWS}}}",
    "down values": f"{{HoldPattern[rules[1, 2]] :> \n  {WRAPPED}}}",
}


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "rules.m").write_text(text, encoding="utf-8")
        return read_own_table(tmp_path / "rules.m", [], 1e-4, "high_order")

    return read_text


@pytest.mark.parametrize("form", FORMS)
def test_every_kind_of_definition_gives_the_table(read, form):
    table = read(FORMS[form])
    assert table.rules == ("f",)
    samples = table.samples
    np.testing.assert_array_equal(
        np.column_stack([samples.nodes, samples.values, samples.slopes]),
        np.transpose([DELTAS, DELTAS**2, 2 * DELTAS]),
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"r[1, 2] = {TABLE}\n \nr[1, 3] = {TABLE}", r"line 3: a second table .* r\[1, 2\] and r\[1, 3\]"),
        (f"r[1, 2] = {TABLE}\n{TABLE}", "line 2: a second table"),
        (f"r[1, 2] = {TABLE[:-30]}", "cut short"),
        (f"r[1, 2] = {TABLE} / 2", "does not belong"),
        (f"r[1, 2] = {TABLE} // Reverse", "does not belong"),
        (f"n = 1\n\nr[1, 2] = \n{TABLE.replace('2.25}', 'Indeterminate}')}", "line 4: 'Indeterminate'"),
        ("r[1, 2] = {{Delta, f}, {1, 1}, {2, 4}, {3, 9}}", "too coarse, with 3 rows"),
    ],
)
def test_what_is_not_one_whole_table_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
