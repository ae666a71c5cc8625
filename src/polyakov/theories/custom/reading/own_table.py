"""A user's own table of sum rules: Δ, a column for each rule, and optionally one for each derivative."""

import re
from collections.abc import Sequence

import numpy as np

from polyakov.base.errors import InputError
from polyakov.base.storage import PathLike
from polyakov.base.text import read_text
from polyakov.solving.study import CustomStudy
from polyakov.tables.fit import fit, held_out_errors
from polyakov.tables.interpolant import Interpolant
from polyakov.tables.table import Samples, Table
from polyakov.theories.custom.reading.cells import Line, read_number
from polyakov.theories.custom.reading.delimited import split_delimited
from polyakov.theories.custom.reading.mathematica import is_mathematica, split_mathematica

_FEWEST_ROWS = 12
_DELTA = {"delta", "δ", "∆", "\\[capitaldelta]", "dimension", "dim"}
_DERIVATIVE = re.compile(r"(?:d[_ ]?|∂)(.+)|D\[(.+?)(?:,.*)?\]|(.+)[_ ](?:prime|derivative)")


def _is_data(line: Line) -> bool:
    filled = [cell for cell in line.cells if cell]
    numbers = sum(read_number(cell) is not None for cell in filled)
    return len(filled) > 1 and (2 * numbers > len(filled) or read_number(filled[0]) is not None)


def _split_header(lines: list[Line], columns: Sequence[str]) -> tuple[list[str], list[Line]]:
    """Column names and data rows. Titles above the header, and columns with no data, are dropped."""
    first = next((index for index, line in enumerate(lines) if _is_data(line)), None)
    if first is None:
        raise InputError("no row of numbers was found. A row holds Δ and then one value for each rule")
    header = lines[first - 1] if first else Line(lines[0].number, [])
    data = [line for line in lines[first:] if line.cells != header.cells]
    width = max(len(line.cells) for line in [header, *data])
    padded = [line.cells + [""] * (width - len(line.cells)) for line in [header, *data]]
    used = [index for index in range(width) if any(cells[index] for cells in padded[1:])]
    names = list(columns) or [padded[0][index] for index in used]
    if not any(names):
        raise InputError(
            f"line {data[0].number}: there is no header above it. Add one, or list `columns` in the study"
        )
    sizes = [sum(map(bool, cells)) for cells in padded[1:]]
    usual = max(set(sizes), key=sizes.count)
    for line, size in zip(data, sizes, strict=True):
        if size != usual:
            raise InputError(f"line {line.number}: {size} values, where other rows have {usual}")
    named = len(columns) or sum(map(bool, header.cells)) + (not names[0])  # pandas leaves its index unnamed
    if named != len(used) or not all(names[1:]):
        given = sum(map(bool, columns or header.cells))
        raise InputError(f"line {data[0].number}: {usual} values, but {given} column names")
    kept = ([cells[index] for index in used] for cells in padded[1:])
    return names, [line._replace(cells=cells) for line, cells in zip(data, kept, strict=True)]


def _numbers(line: Line, names: list[str]) -> list[float]:
    values = []
    for index, cell in enumerate(line.cells):
        if (value := read_number(cell)) is None:
            number = line.places[index] if line.places else line.number
            hint = ". Take the limit there, or leave the row out" if cell == "Indeterminate" else ""
            raise InputError(
                f"line {number}: {cell[:40]!r} in column {names[index]!r} is not a finite number{hint}"
            )
        values.append(value)
    return values


def _roles(names: list[str]) -> tuple[int, list[int], list[int]]:
    """The column of Δ, those of the rules, and those of their derivatives."""
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two columns are named {repeated[0]!r}")
    delta = next((index for index, name in enumerate(names) if name.lower() in _DELTA), 0)
    others = {name: index for index, name in enumerate(names) if index != delta and name}
    slopes = {}
    for name, index in others.items():
        match = _DERIVATIVE.fullmatch(name)
        stems = [re.sub("['′’]", "", name, count=1), *(match.groups() if match else ())]
        if stem := next((stem for stem in stems if stem != name and stem in others), None):
            slopes[stem] = index
    rules = [name for name, index in others.items() if index not in slopes.values()]
    if not rules:
        raise InputError("there is no column for a rule")
    if slopes and (lacking := [name for name in rules if name not in slopes]):
        raise InputError(f"column {lacking[0]!r} has no derivative. Give one for every rule, or for none")
    return delta, [others[name] for name in rules], [slopes[name] for name in rules if slopes]


def _sorted_rows(values: np.ndarray, lines: np.ndarray, delta: int) -> tuple[np.ndarray, np.ndarray]:
    order = np.argsort(values[:, delta], kind="stable")
    values, lines = values[order], lines[order]
    repeats = np.flatnonzero(np.diff(values[:, delta]) == 0)
    for row in repeats:
        if (values[row] != values[row + 1]).any():
            raise InputError(
                f"line {lines[row + 1]}: Δ = {values[row, delta]:g} has other values in line {lines[row]}"
            )
    return np.delete(values, repeats, axis=0), np.delete(lines, repeats)


@np.errstate(all="ignore")
def _table(
    text: str, columns: Sequence[str], tolerance: float, interpolation: str
) -> tuple[tuple[str, ...], Samples]:
    names, data = _split_header(
        split_mathematica(text) if is_mathematica(text) else split_delimited(text), columns
    )
    values = np.array([_numbers(line, names) for line in data])
    delta, rules, slopes = _roles(names)
    values, lines = _sorted_rows(values, np.array([line.number for line in data]), delta)
    if len(values) < _FEWEST_ROWS:
        cause = f"the grid is too coarse, with {len(values)} rows; at least {_FEWEST_ROWS} are needed"
        raise InputError(f"line {lines.max()}: {cause}")
    samples = Samples(values[:, delta], values[:, rules], values[:, slopes] if slopes else None)
    errors = np.nan_to_num(held_out_errors(samples, interpolation), nan=np.inf)
    if errors[worst := errors.argmax()] > tolerance:
        raise InputError(
            f"line {lines[worst]}: the grid is too coarse near Δ = {samples.nodes[worst]:g}, or a value "
            f"there is wrong. Its neighbours predict this row only to {errors[worst]:.0e}, and "
            f"`tolerance` is {tolerance:g}"
        )
    return tuple(names[index] for index in rules), samples


def read_own_table(table: PathLike, columns: Sequence[str], tolerance: float, interpolation: str) -> Table:
    text = read_text(table)
    try:
        rules, samples = _table(text, columns, tolerance, interpolation)
    except InputError as error:
        raise InputError(f"{table}{',' if str(error).startswith('line') else ':'} {error}") from None
    return Table({"file": str(table)}, rules, 0.0, samples)


def load_own_table(study: CustomStudy) -> Interpolant:
    table = read_own_table(study.table, study.columns, study.tolerance, study.interpolation)
    return fit(table, study.interpolation)
