"""Which column is Δ, which a rule and which a derivative."""

import re

import numpy as np
import pytest
import yaml

from polyakov import InputError
from polyakov.theories.custom.reading.own_table import read_own_table

X = np.arange(8, 28) / 8
COUNT = np.arange(20)
UNEVEN = 1 + np.linspace(0.5, 1.5, 20) ** 2
F, DF, G, DG = np.sin(X), np.cos(X), X**3, 3 * X**2


@pytest.fixture
def read(tmp_path):
    def read_columns(header, *values, columns=()):
        np.savetxt(path := tmp_path / "rules.csv", np.column_stack(values), "%.17g", ",", header=header)
        path.write_text(path.read_text().removeprefix("# "))
        return read_own_table(path, columns, 1e-4, "high_order")

    return read_columns


@pytest.mark.parametrize(
    "name",
    [
        "Derivative[1][f]", "Derivative[1][f][x]", "Derivative[1][f][\\[CapitalDelta]]", "f'[Δ]", "f'(x)",
        "D[f[x],x]", "D[f[x], {x, 1}]", "df/dΔ", "df/dDelta", "dfdx", "df_dx", "df.dx", "∂f/∂Δ", "d/dx f",
        "df(x)/dx", "f_deriv", "fprime", "fPrime", "deriv_f", "derivative of f", "fp", "f_p", "f.", "Df",
        "dF", "f_x", "fdot", "slope", "deriv", "derivative", "grad_f", "diff(f)", "f′",
    ],
)  # fmt: skip
@pytest.mark.parametrize("rule", ["f", "f[x]"])
def test_usual_names_of_a_derivative(read, rule, name):
    table = read(f"Delta,{rule},{name}", X, F, DF)
    assert table.rules == (rule,)
    np.testing.assert_array_equal(table.samples.slopes[:, 0], DF)


@pytest.mark.parametrize(
    "header",
    ["a.0.,a.1.,a..1.,a..0.", "f1,f2,fp2,fp1", "f[0],f[1],Derivative[1][f[1]],Derivative[1][f[0]]",
     "a[0],a[1],Derivative[1][a][1],Derivative[1][a][0]", "f,g,slope1,slope2"],
)  # fmt: skip
def test_each_derivative_goes_with_its_own_rule(read, header):
    np.testing.assert_array_equal(read(f"x,{header}", X, F, G, DG, DF).samples.slopes.T, [DF, DG])


@pytest.mark.parametrize(
    "header", ["f,fp", "f,slope", "deriv1,deriv3", "f,f.", "[0],[1]", "f,n", "gamma,delta"]
)
def test_a_rule_stays_a_rule_under_a_suggestive_name(read, header):
    assert read(f"Delta,{header}", X, F, G).rules == tuple(header.split(","))


SENTENCES = [
    (",h,f,g,df,dg", [COUNT, X, F, G, DF, DG],
     "Δ is the column 'h'; rules: 'f', 'g'; derivatives: 'df', 'dg'; ignored: a row index"),
    ("n,f,Delta", [COUNT + 1, F, X],
     "Δ is the column 'Delta'; rules: 'f'; derivatives: none; ignored: the row index 'n'"),
    (",E,f", [COUNT, X, F], "Δ is the column 'E'; rules: 'f'; derivatives: none; ignored: a row index"),
    (",f,g", [X, F, G], "Δ is the unnamed first column; rules: 'f', 'g'; derivatives: none"),
    (",f,g", [COUNT + 1, COUNT, COUNT**2],
     "Δ is the unnamed first column; rules: 'f', 'g'; derivatives: none"),
    ("index,f", [X, F], "Δ is the column 'index'; rules: 'f'; derivatives: none"),
    ("x,f,g", [COUNT, COUNT / 2, COUNT**2], "Δ is the column 'x'; rules: 'f', 'g'; derivatives: none"),
    (",f,df", [COUNT, COUNT**2, 2 * COUNT], "Δ is the unnamed first column; rules: 'f'; derivatives: 'df'"),
    (",0,1", [COUNT, X, F], "Δ is the column '0'; rules: '1'; derivatives: none; ignored: a row index"),
    ("Delta,0,1", [X, F, G], "Δ is the column 'Delta'; rules: '0', '1'; derivatives: none"),
    ("Delta,f,df,d2f", [X, F, DF, -F],
     "Δ is the column 'Delta'; rules: 'f'; derivatives: 'df'; ignored: the higher derivative 'd2f'"),
    ("Delta,f,g", [X, F, DF], "Δ is the column 'Delta'; rules: 'f', 'g'; derivatives: none; "
     "'g' is taken as a rule, though it equals the derivative of 'f'"),
    ("x," + ",".join(f"f{n}" for n in range(9)), [X, *[F] * 9],
     "Δ is the column 'x'; rules: 'f0', 'f1', 'f2', …, 'f8' (9 in all); derivatives: none"),
]  # fmt: skip


@pytest.mark.parametrize(("header", "values", "sentence"), SENTENCES, ids=[case[0] for case in SENTENCES])
def test_the_table_says_what_each_column_is(read, header, values, sentence):
    assert read(header, *values).made_from["columns"] == sentence


# Each answer gives the first Δ, the number of rules, and whether there are derivatives.
QUESTIONS = [
    (",E,f", [COUNT, X**2, G], "Δ, or a row index", [(0, 2, False), (1, 1, False)]),
    ("k,E,f", [COUNT, X, G], "is 'k' Δ, or a row index", [(0, 2, False), (1, 1, False)]),
    (",f,E", [COUNT + 1, G, X], "Δ, or a row index", [(1, 2, False), (1, 1, False)]),
    (",f", [COUNT, G], "no other column for Δ", [(0, 1, False)]),
    ("run,Delta,f", [COUNT, X, F], "a rule, or a row index", [(1, 2, False), (1, 1, False)]),
    ("f,E", [X**2 + 1, X], "is Δ 'f' or 'E'", [(2, 1, False), (1, 1, False)]),
    ("f,x", [UNEVEN + 1, UNEVEN], "is Δ 'f' or 'x'", [(2.25, 1, False), (1.25, 1, False)]),
    ("h,gamma,delta", [X, G, X + 1], "is Δ 'h' or 'delta'", [(1, 2, False), (2, 2, False)]),
    ("V1,V2,V3", [X, F, DF], "a rule, or the derivative of 'V2'", [(1, 1, True), (1, 2, False)]),
    (",0,1,2", [COUNT, X, F, DF], "a rule, or the derivative of '1'", [(1, 1, True), (1, 2, False)]),
    (",f,tangent", [X, F, DF], "a rule, or the derivative of 'f'", [(1, 1, True), (1, 2, False)]),
    ("x,f,f1", [X, F, DF], "a rule, or the derivative of 'f'", [(1, 1, True), (1, 2, False)]),
    ("x,f,df", [X, F, G], "but its values are not", [(1, 2, False), (1, 1, False)]),
    ("x,f,df,f'", [X, F, DF, DF], "in column 'df' or \"f'\"", [(1, 1, True), (1, 1, True)]),
    ("x,f,Derivative[2][f]", [X, F, -F], "a higher derivative", [(1, 2, False), (1, 1, False)]),
]


@pytest.mark.parametrize(
    ("header", "values", "question", "meanings"), QUESTIONS, ids=[q[0] for q in QUESTIONS]
)
def test_an_ambiguity_is_asked_and_each_answer_settles_it(read, header, values, question, meanings):
    with pytest.raises(InputError, match=question) as raised:
        read(header, *values)
    found = []
    for answer in re.findall("`(columns: .*?)`", str(raised.value)):
        samples = read(header, *values, **yaml.safe_load(answer)).samples
        found.append((samples.nodes[0], samples.values.shape[1], samples.slopes is not None))
    assert found == meanings


def test_columns_can_be_skipped(read):
    table = read("a,b,c,d", G, X, DF, F, columns=["skip", "h", "skip", "f"])
    np.testing.assert_array_equal(table.samples.values.T, [F])
    assert table.made_from["columns"].endswith("ignored: column 1, column 3")


def test_columns_must_name_every_column(read):
    with pytest.raises(InputError, match=r"3 values, but 2 column names in `columns`.*`skip`"):
        read(",h,f", COUNT, X, F, columns=["h", "f"])
