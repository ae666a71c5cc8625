from hypothesis import given
from hypothesis import strategies as st

from polyakov.solving.path import Segment, expand_path


@given(st.integers(-50, 50), st.integers(1, 50), st.integers(1, 30))
def test_a_path_has_no_rounding_noise(start, step, count):
    segment = Segment.parse({"from": start / 100, "to": (start + step * count) / 100, "step": step / 100})
    assert [move.value for move in expand_path([segment])] == [
        (start + step * i) / 100 for i in range(count + 1)
    ]
