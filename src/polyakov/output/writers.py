"""Rows as CSV and as Mathematica expressions."""

import csv
import io
import math
from collections.abc import Mapping, Sequence

from polyakov.base.rows import Cell

Rows = Sequence[Mapping[str, Cell]]


def columns(rows: Rows) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def is_missing(value: Cell) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def shortest(value: float) -> str:
    """The fewest digits that read back as the same float."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _csv_cell(value: Cell) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, float):
        return shortest(value)
    # A spreadsheet would run text that starts like a formula.
    formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t"))
    return f"'{value}" if formula else str(value)


def as_csv(rows: Rows) -> str:
    text, names = io.StringIO(), columns(rows)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_csv_cell, names))
    writer.writerows([_csv_cell(row.get(name)) for name in names] for row in rows)
    return text.getvalue()


def _character(c: str) -> str:
    """As it stands in a Mathematica string, in plain ASCII."""
    if c.isascii():
        return "\\" + c if c in '"\\' else c
    return f"\\|{ord(c):06x}" if ord(c) > 0xFFFF else f"\\:{ord(c):04x}"


def _expression(value: Cell) -> str:
    if is_missing(value):
        return "Missing[]"
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    if isinstance(value, float):  # the backtick keeps 17 digits a machine number
        mantissa, _, exponent = repr(float(value)).partition("e")
        return f"{mantissa}`" + (f"*^{int(exponent)}" if exponent else "")
    if isinstance(value, str):
        return '"' + "".join(map(_character, value)) + '"'
    return str(value)


def _braces(lines: list[str]) -> str:
    return "{" + ",\n ".join(lines) + "}\n"


def as_mathematica(rows: Rows) -> str:
    """A list of associations: `Dataset[Get["spectrum.wl"]]`."""
    names = columns(rows)
    return _braces(
        [
            "<|" + ", ".join(f"{_expression(key)} -> {_expression(row.get(key))}" for key in names) + "|>"
            for row in rows
        ]
    )


def as_mathematica_list(rows: Rows) -> str:
    """A list of lists, headed by the column names."""
    table = [columns(rows), *(row.values() for row in rows)]
    return _braces(["{" + ", ".join(map(_expression, row)) + "}" for row in table])
