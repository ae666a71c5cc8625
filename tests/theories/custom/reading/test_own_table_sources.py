"""One table, f = sin Δ with its derivative, as each program saves it."""

import io
import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from polyakov import InputError
from polyakov.theories.custom.reading.cells import read_number
from polyakov.theories.custom.reading.own_table import read_own_table

X = np.arange(8, 28) / 8
TABLE = np.stack([X, np.sin(X), np.cos(X)], axis=1).round(8)
NAMES = ["Delta", "f", "df"]
FRAME = pd.DataFrame(TABLE, columns=["h", "f", "df"])


def lines(pattern, between="\n"):
    """Each row in `pattern`, where {0}, {1} and {2} are Δ, f and f′, and {i} counts from 1."""
    return between.join(pattern.format(*row, i=i) for i, row in enumerate(TABLE.tolist(), 1))


def savetxt(table=TABLE, **options):
    np.savetxt(text := io.StringIO(), table, **options)
    return text.getvalue()


BRACES = "{" + lines("{{{0}, {1}, {2}}}", ",\n") + "}"
CSV = lines("{0},{1},{2}")
SPACED = lines("{0} {1} {2}")
EXACT = {"float_format": "{:.8f}".format}

WITH_HEADER = {
    "savetxt, commas in the header": savetxt(header="Delta, f, df"),
    "savetxt, tight commas in the header": savetxt(header="Delta,f,df", comments=""),
    "savetxt, commas in the rows": savetxt(header="Delta f df", delimiter=","),
    "savetxt, tabs in the header": savetxt(header="Delta\tf\tdf", delimiter=";"),
    "savetxt, spaces over tabs": savetxt(header="Delta | f | df", delimiter="\t"),
    "savetxt, remarks": savetxt(header="n = 3\nDelta f df\nmade on Monday", footer="the end"),
    "savetxt, labelled header": savetxt(header="columns: Delta, f, df"),
    "savetxt, list as header": savetxt(header=str(NAMES)),
    "savetxt, percent comments": savetxt(header="Delta f df", comments="% "),
    "savetxt, counter": savetxt(np.column_stack([range(20), TABLE]), header="i x f df"),
    "remark below the header": "x f df\n# three more words\n" + SPACED,
    "remarks after rows": "Delta,f,df\n" + lines("{0},{1},{2}  # row {i}"),
    "braces in a comment": "#n={0,1}\n# {a, b\nDelta,f,df\n" + CSV + "\n#{end}",
    "braces in a title": "n = {0, 1}\nDelta,f,df\n" + CSV,
    "braces in a block comment": "(* n={0,1} *)\nDelta,f,df\n" + CSV,
    "printed array": "Delta f df\n" + str(TABLE),
    "wrapped array": "# Delta, f, df\n" + np.array2string(TABLE, max_line_width=30),
    "array repr": "Delta f df\n" + repr(TABLE),
    "python list": str([NAMES, *TABLE.tolist()]),
    "python header and rows": "rules = " + str([NAMES, TABLE.tolist()]),
    "list of tuples": str([tuple(NAMES), *map(tuple, TABLE)]),
    "list of arrays": "Delta f df\n" + str(list(TABLE)),
    "a list a line": f"{NAMES}\n" + lines("[{0}, {1}, {2}]"),
    "a list in each list": f"{NAMES}\n" + lines("[{0}, [{1}, {2}]]"),
    "a tuple a line": "Delta, f, df\n" + lines("({0}, {1}, {2})"),
    "json": json.dumps([NAMES, *TABLE.tolist()], indent=1),
    "pandas": FRAME.to_csv(),
    "pandas, tabs": FRAME.to_csv(sep="\t"),
    "pandas, spaces": FRAME.to_csv(sep=" "),
    "pandas, saved twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(),
    "pandas, saved twice and printed": pd.read_csv(io.StringIO(FRAME.to_csv())).to_string(**EXACT),
    "pandas, reset index": FRAME.reset_index().to_csv(index=False),
    "pandas, shuffled": FRAME.sample(frac=1, random_state=0).to_csv(),
    "pandas, filtered": FRAME.set_axis(range(5, 45, 2)).to_csv(),
    "pandas, joined": pd.concat([FRAME[::2], FRAME[1::2]]).set_axis([*range(10)] * 2).to_csv(),
    "pandas, no index label": FRAME.to_csv(index_label=False),
    "pandas, delta as index": FRAME.set_index("h").rename_axis(None).to_csv(),
    "pandas, printed": FRAME.to_string(**EXACT),
    "pandas, printed with named index": FRAME.set_index("h").to_string(**EXACT),
    "pandas, lists in cells": "Delta,f,df\n" + lines('{0},"[{1}, {2}]"'),
    "pandas, arrays in cells": ",Delta,f,df\n" + lines('{i},{0},"[{1}\n {2}]"'),
    "index moved to the end": "h,f,df,\n" + lines("{0},{1},{2},{i}"),
    "a column of remarks": "h,f,df,Remarks\n" + lines("{0},{1},{2},checked"),
    "fenced": "```csv\nh,f,df\n" + CSV + "\n```",
    "markdown": "|   | h | f | df |\n|--:|--:|--:|--:|\n" + lines("| {i} | {0} | {1} | {2} |"),
    "R write.csv": '"","h","f","f."\n' + lines('"{i}",{0},{1},{2}'),
    "R write.csv twice": '"","X","h","f","f."\n' + lines('"{i}",{i},{0},{1},{2}'),
    "R write.csv2": '"";"h";"f";"df"\n' + lines('"{i}";{0};{1};{2}').replace(".", ","),
    "R write.table": '"h" "f" "df"\n' + lines('"{i}" {0} {1} {2}'),
    "R named rows": '"h","f","df"\n' + lines('"row{i}",{0},{1},{2}'),
    "R printed matrix": "      Delta f df\n" + lines(" [{i},] {0} {1} {2}"),
    "julia literal": "Delta f df\n[" + lines("{0} {1} {2}", "; ") + "]",
    "julia literal with names": 'Any["Delta" "f" "df"; ' + lines("{0} {1} {2}", "; ") + "]",
    "julia literal on many lines": "# Delta f df\nA = [\n" + lines("{0} {1} {2}") + "\n]",
    "julia float32": "Delta\tf\tdf\n" + lines("{0}f0\t{1}f0\t{2}f0"),
    "julia data frame": "20×3 DataFrame\n Row │ h  f  df\n     │ Float64  Float64  Float64\n─────┼────\n"
    + lines("  {i} │ {0}  {1}  {2}"),
    "fortran list-directed": " Delta f df\n" + lines("   {0:.16f}       {1:.16E}  {2:.16f}     "),
    "fortran quadruple": "! Delta f df\n" + lines("{0:.9E} {1:.9E} {2:.9E}").replace("E", "Q"),
    "fortran touching": "Delta f df\n" + lines("{0:14.8f}{1:15.8E}{2:15.8E}"),
    "fortran wrapped": "Delta f df\n" + lines(" {0} {1}\n {2}"),
    "header above rows": '{{"Delta", "f", "df"}, ' + BRACES + "}",
    "header above two blocks": '{{"Delta", "f", "df"}, ' + BRACES + ", " + BRACES + "}",
    "header as its own list": '{"Delta", "f", "df"}\n' + BRACES,
    "header as text": "Delta, f, df\n" + BRACES,
    "header as comment": "(* Created with Wolfram *)\n(* {Delta, f, df} *)\nrules =\n" + BRACES,
    "header joined to rows": '{"Delta", "f", "df", ' + BRACES[1:],
    "braces in a mathematica comment": "(* n={0,1}\n {a *)\n{{Delta, f, df}, " + BRACES[1:],
    "nested rows below a header": "{{Delta, f, df}, {" + lines("{{{0}, {{{1}, {2}}}}}", ",") + "}}",
    "symbolic header": "{{\\[CapitalDelta], f, D[f[x], {x, 1}]}, " + BRACES[1:],
    "TableForm": f'TableForm[{BRACES}, TableHeadings -> {{None, {{"Delta", "f", "df"}}}}]',
    "postfix TableForm": "{{Delta, f, df}, " + BRACES[1:] + " // TableForm",
    "lists in quoted cells": "Delta,f,df\n" + lines('{0},"{{{1}, {2}}}"'),
    "lists in bare cells": "Delta,{f, df}\n" + lines("{0},{{{{{1}}}, {{{2}}}}}"),
    "lists in tabbed cells": "Delta\tf\tdf\n" + lines("{0}\t{{{1}, {2}}}"),
    "lists in spaced cells": "Delta f df\n" + lines("{0} {{{1}, {2}}}"),
    "rows in cells": '"Delta","f","df"\n' + lines('"{{{0}, {1}, {2}}}"', ","),
    "rows in tabbed cells": "Delta\tf\tdf\n" + lines("{{{0}, {1}, {2}}}", "\t"),
}
WITHOUT_HEADER = {
    "savetxt": savetxt(),
    "printed array": str(TABLE),
    "array with a type": "np." + repr(TABLE)[:-1] + ", dtype=float64)",
    "fractions": str([[Fraction(x), f, df] for x, f, df in TABLE.tolist()]),
    "numbered columns": pd.DataFrame(TABLE).to_csv(index=False),
    "R matrix without names": "  [,1] [,2] [,3]\n" + SPACED,
    "julia display": "20×3 Matrix{Float64}:\n" + SPACED,
    "julia vectors": "[" + lines("[{0}, {1}, {2}]", ", ") + "]",
}


def read(folder, text, columns=()):
    (path := folder / "rules.txt").write_text(text)
    return read_own_table(path, columns, 1e-4, "high_order")


def assert_is_the_table(table):
    assert table.rules == ("f",)
    samples = table.samples
    np.testing.assert_array_equal(np.column_stack([samples.nodes, samples.values, samples.slopes]), TABLE)


@pytest.mark.parametrize("source", WITH_HEADER)
def test_files_with_a_header(tmp_path, source):
    assert_is_the_table(read(tmp_path, WITH_HEADER[source]))


@pytest.mark.parametrize("source", WITHOUT_HEADER)
def test_files_named_by_the_study(tmp_path, source):
    assert_is_the_table(read(tmp_path, WITHOUT_HEADER[source], NAMES))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.00000000-120", 1e-120), ("-0.25+101", -2.5e100), (".5-100", 5e-101), ("1.5Q-3", 1.5e-3),
        ("1.5f-3", 1.5e-3), ("-1//8", -0.125), ("np.float64(0.5)", 0.5), ("mpf('0.5')", 0.5),
        ("1-120", None), ("1.0-12", None), ("*******", None), ("np.float64(nan)", None), ("mpf(1, 2)", None),
    ],
)  # fmt: skip
def test_numbers(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Delta f df\n" + np.array2string(TABLE, threshold=10), "line 5: the table was shortened"),
        ("Delta f df\n" + str(TABLE)[:-1], "line 21: the list is not closed"),
        (savetxt(TABLE.T, header=" ".join(f"c{i}" for i in range(20))), "transpose"),
        ("Delta,f\n" + CSV, "line 2: 3 values, but 2 column names"),
        ("Delta f\n" + lines("{0} ({1},{2})"), "line 2: 3 values, but 2 column names"),
        ("Delta,f,g\n" + lines("{0},{1},g[{0}]"), "in column 'g' is not a finite .* `skip`"),
        (",h,f,g\n" + lines("{i},{0},,{2}"), "line 2: 3 values, but the header"),
    ],
    ids=range(7),
)
def test_refusals(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def merged(tmp_path, nodes, values):
    return read(tmp_path, savetxt(np.column_stack([nodes, values]), header="Delta f")).samples


@pytest.mark.parametrize("copy", [X + 1e-15, X * (1 - 3e-16), X + 1e-10, X * (1 + 6e-8), X + 3e-6])
def test_merged_grids_keep_one_row_for_each_delta(tmp_path, copy):
    nodes = np.concatenate([X, copy[3:-3], copy[5:9]])
    samples = merged(tmp_path, nodes, np.sin(np.pi * nodes / 2))  # which vanishes at Δ = 2
    np.testing.assert_array_equal(samples.nodes, X)


def test_merging_keeps_the_whole_range(tmp_path):
    nodes = np.concatenate([X, [1 - 1e-15, X[-1] + 1e-15]])
    assert merged(tmp_path, nodes, nodes**2).nodes[[0, -1]].tolist() == nodes[-2:].tolist()


def test_a_finer_part_of_the_grid_is_not_merged(tmp_path):
    nodes = np.geomspace(1e-9, 1, 200)
    np.testing.assert_array_equal(merged(tmp_path, nodes, nodes**2).nodes, nodes)


def test_merged_grids_must_agree(tmp_path):
    with pytest.raises(InputError, match=r"line 22: Δ = 1\.5 has other values in line 6"):
        merged(tmp_path, [*X, 1.5 + 1e-15], [*X**2, 2.251])
