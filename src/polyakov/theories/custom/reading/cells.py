"""One cell of a user's table. Text is matched against a grammar, and never evaluated."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

from polyakov.base.numerals import MINUS_SIGNS

_REAL = r"""
    ([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))
    (?:``?-?[0-9]*\.?[0-9]*)?                                      # Mathematica's precision mark
    (?:(?:[eEdD]|\*\^|\ ?[*×]\ ?10\^)(?:([+-]?[0-9]{1,5})|\(([+-]?[0-9]{1,5})\)))?
"""
_NUMBER = re.compile(rf"{_REAL}(?:\s*/\s*{_REAL})?", re.VERBOSE)
_WRAPPED = re.compile(r"-\((.*)\)|Rational\[(.*)\]")  # a bare (0.5) is a spreadsheet's −0.5, or not


class Line(NamedTuple):
    number: int
    cells: list[str]
    places: list[int] | None = None  # each cell's own line, where a row runs over several


def read_number(cell: str) -> float | None:
    """The value of 1.2e-5, 1.2*^-5, 1.2`20*^-5, 1.2*10^-5, 1/8 or Rational[1, 8]; otherwise None."""
    text = cell.strip().translate(MINUS_SIGNS)
    if wrapped := _WRAPPED.fullmatch(text):
        text = f"-{wrapped[1]}" if wrapped[2] is None else wrapped[2].replace(",", "/")
    if (match := _NUMBER.fullmatch(text)) is None:
        return None
    top, bottom = (f"{match[i] or 1}e{match[i + 1] or match[i + 2] or 0}" for i in (1, 4))
    if match[4] is None:
        value = float(top)
    else:
        # The parts of an exact fraction can lie beyond the range of a float.
        value = float(Decimal(top) / Decimal(bottom)) if Decimal(bottom) else math.nan
    return value if math.isfinite(value) else None
