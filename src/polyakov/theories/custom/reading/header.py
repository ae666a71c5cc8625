"""Find the header and the rows of data, and give every column a name."""

import re
from collections.abc import Sequence

from polyakov.base.errors import InputError
from polyakov.theories.custom.reading.cells import Line, is_data, read_number, unpacked
from polyakov.theories.custom.reading.delimited import split_cells
from polyakov.theories.custom.reading.names import SKIP, is_coordinate, is_delta, is_index

_LABEL = re.compile(r"(?i)^\s*(?:columns?|cols|header|fields|variables)\s*[:=]\s*")
_ELLIPSES = {"...", "..", "⋮", "…", "⋱"}
_LIST_THEM = f"list all columns in `columns` in the study, with `{SKIP}` for one to leave out"


def _splittings(line: Line) -> list[list[str]]:
    """The ways to read a line as names, likeliest first. It need not be separated as the rows are."""
    if not line.text:
        return [line.cells]
    text = _LABEL.sub("", line.text).replace("Unnamed: ", "Unnamed:")
    if re.fullmatch(r"\s*[\[{(][^\[{(].*[\]})]\s*", text) and "[,1]" not in text:
        text = re.sub(r"(?<![\w'])'([^']*)'", r'"\1"', text.strip()[1:-1])
    ways = [split_cells(text, mark, line.number) for mark in ",;\t|"]
    spaced = [name.strip(",;") for name in split_cells(text, " ", line.number) if name not in (",", ";", "|")]
    ways = [way for way in ways if len(way) > 1] + [spaced, re.split(r"\s{2,}", text.strip())]
    # As the rows are split, unless that leaves another separator stuck to the names.
    if line.cells and text == line.text and not any(cell.endswith((",", ";")) for cell in line.cells):
        ways.insert(0, line.cells)
    if "[,1]" in text:  # R's names for the columns of a matrix, which are no lists
        return [spaced]
    return ways + [unpacked(way) for way in ways]


def _are_labels(data: list[Line], column: int) -> bool:
    """Whether a column could label the rows: distinct words, or whole numbers."""
    cells = [row.cells[column] for row in data]
    are_words = len(set(cells)) == len(cells) and all(read_number(cell) is None for cell in cells)
    return are_words or all(cell.isdigit() for cell in cells)


def _fitted(line: Line, data: list[Line], used: list[int]) -> list[str] | None:
    """The line as one name for each used column, if it can be read so. Only a row index may lack one."""
    ways = _splittings(line)
    for way in ways:
        names = [way[index] if index < len(way) else "" for index in used]
        unnamed = [index for index, name in zip(used, names, strict=True) if not name and index < len(way)]
        is_complete = names.count("") == len(unnamed) < 2 and sum(map(bool, names)) == sum(map(bool, way))
        if is_complete and all(index == used[0] or _are_labels(data, index) for index in unnamed):
            return names
    for way in ways:
        if len(way) == len(used) and all(way):
            return way
    # R's write.table and a printed data frame leave out the name of the row labels.
    if _are_labels(data, used[0]):
        for way in ways:
            if len(way) == len(used) - 1 > 1 and all(way):
                return ["", *way]
    return None


def _starts_like_header(names: list[str]) -> bool:
    return is_coordinate(names[1] if not names[0] or is_index(names[0]) else names[0])


def _header(above: list[Line], data: list[Line], used: list[int]) -> list[str]:
    """The line just above the data, unless that is a remark and an earlier line is plainly the header."""
    if len(above) > 1 and len(above[-1].cells) == 1 and not above[-2].is_comment:
        # pandas prints the name of its index on a line of its own.
        index_name = above[-1].cells[0]
        if len(above[-2].cells) == len(used) - 1 and (is_coordinate(index_name) or is_index(index_name)):
            return [index_name, *above[-2].cells]
    fits = [(line, names) for line in reversed(above) if (names := _fitted(line, data, used))]
    if fits and fits[0][0] is above[-1] and not above[-1].is_comment:
        return fits[0][1]
    written = [line for line in above if not line.is_comment]
    fits.sort(key=lambda fit: fit[0].is_comment)
    for _, names in fits:
        if _starts_like_header(names):
            return names
    for candidate in above[-1:] + written[-1:]:
        if found := _fitted(candidate, data, used):
            return found
    if not above:
        raise InputError(f"line {data[0].number}: there is no header above it. Add one, or {_LIST_THEM}")
    given = max(sum(map(bool, way)) for way in _splittings((written or above)[-1]))
    cause = f"{given} column names" if given != len(used) else "the header names an empty column"
    raise InputError(f"line {data[0].number}: {len(used)} values, but {cause}. Mend it, or {_LIST_THEM}")


def _is_numbered_header(rows: list[Line]) -> bool:
    """Whether the first row only looks like data: `Delta,0,1`, or the `0,1,2` of a frame without names."""
    names = [cell for cell in rows[0].cells if cell]
    if is_delta(names[0]):
        return True
    if len(rows) < 2 or names != [str(index) for index in range(len(names))]:
        return False
    if len(names) < sum(map(bool, rows[1].cells)):
        return True
    return not any(row.cells[-1].isdigit() or row.cells[0].isdigit() for row in rows[1:] if row.cells)


def _check_sizes(data: list[Line]) -> list[int]:
    """The columns that hold anything. Every row must fill them all."""
    sizes = [sum(map(bool, line.cells)) for line in data]
    usual = max(set(sizes), key=sizes.count)
    for line, size in zip(data, sizes, strict=True):
        if _ELLIPSES.intersection(line.cells):
            raise InputError(f"line {line.number}: the table was shortened for printing. Save all of it")
        if size != usual:
            raise InputError(f"line {line.number}: {size} values, where other rows have {usual}")
    filled = [[index for index, cell in enumerate(line.cells) if cell] for line in data]
    for line, places in zip(data, filled, strict=True):
        if places != filled[0]:
            raise InputError(f"line {line.number}: its empty cells are not those of line {data[0].number}")
    return filled[0]


def split_header(lines: list[Line], columns: Sequence[str]) -> tuple[list[str], list[Line]]:
    """Column names and data rows. Titles, comments, and columns with no data, are dropped."""
    first = next((index for index, line in enumerate(lines) if is_data(line)), None)
    if first is not None and _is_numbered_header([line for line in lines[first:] if not line.is_comment]):
        first = next((index for index in range(first + 1, len(lines)) if is_data(lines[index])), None)
    if first is None:
        raise InputError("no row of numbers was found. A row holds Δ and then one value for each rule")
    above = lines[:first]
    repeated = [line.cells for line in above]  # files that were joined repeat their header
    data = [line for line in lines[first:] if not line.is_comment and line.cells not in repeated]
    used = _check_sizes(data)
    if columns and len(columns) != len(used):
        raise InputError(
            f"line {data[0].number}: {len(used)} values, but {len(columns)} column names in `columns`. "
            f"It names all columns, with `{SKIP}` for one to leave out, such as a row index"
        )
    names = list(columns) or _header(above, data, used)
    return names, [line._replace(cells=[line.cells[index] for index in used]) for line in data]
