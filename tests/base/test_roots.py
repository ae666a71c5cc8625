"""Square roots as people write them."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyakov
from polyakov.base.roots import parse_with_roots


@pytest.mark.parametrize(
    "text",
    [
        *[
            "sqrt(5)/3",
            "√5/3",
            "Sqrt[5]/3",
            "5^(1/2)/3",
            "5**0.5/3",
            r"\sqrt{5}/3",
            "np.sqrt(5)/3",
            "SQRT 5 / 3",
        ],
        *["√(5/9)", "5/(3√5)", "(1/3) Sqrt[5]", "1/3*5^(1/2)", "5*45^(-1/2)", "(2 (1 + √5)/2 − 1)/3"],
    ],
)
def test_spellings_of_a_root(text):
    assert abs(parse_with_roots(text) ** 2 - Fraction(5, 9)) < 1e-29 and parse_with_roots(text) > 0


@given(st.fractions(0, 1000, max_denominator=1000))
def test_a_rational_root_is_exact(x):
    assert parse_with_roots(f"-sqrt({x**2})") == -x


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/2√3", "two ways"),
        ("1/2 Sqrt[3]", "two ways"),
        ("sqrt(-1)", "not real"),
        ("1/sqrt(0)", "divides by zero"),
        ("1e300*1e300", "too large"),
        *[
            (text, "not a number")
            for text in ("9^9^9", "sqrt(N)", "sqrt(2", "sqrt()", "print(1)", "(" * 999, "√5e2")
        ],
    ],
)
def test_what_is_no_real_root_is_refused(text, cause):
    with pytest.raises(polyakov.InputError, match=cause):
        parse_with_roots(text)
