"""Split CSV, TSV or space-separated text into rows of cells."""

import csv
import re

from polyakov.base.errors import InputError
from polyakov.theories.custom.reading.cells import Line, read_number

_DECIMAL_COMMA = re.compile(r"[+\-−]?[0-9]*,[0-9]+(?:[eE][+\-−]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+\-−]?[1-9][0-9]{0,2},[0-9]{3}")


def _joined_lines(text: str) -> list[tuple[int, str]]:
    """Lines with their numbers. One that ends in a backslash goes on in the next."""
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(text.rstrip("\x1a").split("\n"), 1):
        if lines and lines[-1][1].endswith("\\"):
            lines[-1] = lines[-1][0], lines[-1][1][:-1] + line.lstrip(" ")
        else:
            lines.append((number, line))
    return [(number, line) for number, line in lines if line.strip(' \t,;|"')]


def _delimiter(lines: list[str]) -> str:
    """Judged on a line of data from the middle, away from any title."""
    sample = re.sub(r'"[^"]*"', "0", lines[len(lines) // 2]).strip()
    for delimiter in ";|\t":
        if delimiter in sample and not (delimiter == "\t" and re.search(r",\s*\t|\t\s*,", sample)):
            return delimiter
    spaced = sample.split()
    commas_are_decimal = len(spaced) > 1 and all(
        read_number(cell.replace(",", ".")) is not None for cell in spaced
    )
    return "," if "," in sample and not (commas_are_decimal and ", " not in sample) else " "


def _with_decimal_points(rows: list[Line]) -> list[Line]:
    cells = [(row.number, cell) for row in rows for cell in row.cells]
    commas = [(number, cell) for number, cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
    if not commas:
        return rows
    points = [(number, cell) for number, cell in cells if "." in cell and read_number(cell) is not None]
    if points:
        raise InputError(
            f"line {commas[0][0]}: {commas[0][1]!r} has a comma, but {points[0][1]!r} in line "
            f"{points[0][0]} has a "
            "point. Use one decimal mark, and no thousands separator"
        )
    if all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise InputError(
            f"line {commas[0][0]}: is the comma in {commas[0][1]!r} a decimal mark? Write a point"
        )
    return [
        Line(
            row.number,
            [cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell for cell in row.cells],
        )
        for row in rows
    ]


def _has_numbers(row: Line) -> bool:
    return any(read_number(cell.replace(",", ".")) is not None for cell in row.cells[1:])


def split_delimited(text: str) -> list[Line]:
    lines = _joined_lines(text)
    delimiter = _delimiter([line for _, line in lines if not line.lstrip().startswith("#")] or [""])
    rows: list[Line] = []
    for number, line in lines:
        try:
            cells = next(
                csv.reader([line.lstrip("# ").strip(" ")], delimiter=delimiter, skipinitialspace=True), []
            )
        except csv.Error as error:
            raise InputError(f"line {number}: {error}") from None
        row = Line(number, [cell.strip() for cell in cells])
        # A comment is dropped, unless it could be NumPy's header: above the data, and with no number.
        if not (line.lstrip().startswith("#") and any(map(_has_numbers, [row, *rows[-1:]]))):
            rows.append(row)
    return _with_decimal_points(rows)
