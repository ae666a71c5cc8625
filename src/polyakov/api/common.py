"""The types of the public keywords, and results as frames."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from polyakov.base.rows import Row

if TYPE_CHECKING:
    from pandas import DataFrame

    from polyakov.solving.theory import Theory

Number = float | str  # text may be a fraction, such as "1/8"
Symmetry = str | Mapping[str, object] | None  # "O(3)", or channels, parities and crossing
Gammas = Number | Mapping[str, Number] | None  # one γ0, or one for each channel that has a contact term
Extras = Iterable[Sequence[Number] | str]  # each (dimension, coefficient), or with a channel before them


def as_frame(rows: list[Row]) -> "DataFrame":
    import pandas

    return pandas.DataFrame(rows)


def spectrum_frame(theory: "Theory") -> "DataFrame":
    from polyakov.analysis.scan import root_rows
    from polyakov.results.frames import frame_of

    return frame_of(root_rows(theory), theory)
