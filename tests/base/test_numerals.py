from hypothesis import given
from hypothesis import strategies as st

from polyakov.base.numerals import parse_number, spell


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_spelling_reads_back(value):
    assert parse_number(spell(value)) == value
