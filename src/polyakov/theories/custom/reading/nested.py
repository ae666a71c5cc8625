"""Find the rows in nested lists, whichever language wrote them."""

from polyakov.base.errors import InputError
from polyakov.theories.custom.reading.cells import Line, is_data

FEWEST_ROWS = 12
DEEPEST = 8  # no table has more levels of lists

Cell = tuple[str, int]  # its text and its line
Nested = list["Cell | Nested"]


def _flat(items: Nested) -> list[Cell]:
    cells = []
    for item in items:
        cells += _flat(item) if isinstance(item, list) else [item]
    return cells


def _line(cells: list[Cell]) -> Line:
    texts = [text for text, _ in cells]
    return Line(cells[0][1], texts, [line for _, line in cells], texts[0] if len(texts) == 1 else "")


def _holds_rows(items: Nested) -> bool:
    """A row has a bare Δ or parts of unlike size, and a header has no numbers."""
    parts = [_flat(item) for item in items if isinstance(item, list)]
    if len(parts) < len(items) or not all(parts):
        return False
    return len(parts) >= FEWEST_ROWS or all(is_data(_line(part)) for part in parts)


def rows_of(items: Nested) -> list[Line]:
    """Each item is a row, and is flattened. But a few items may be a header and blocks of rows."""
    if len(items) == 1 and isinstance(items[0], list):
        return rows_of(items[0])
    rows = []
    loose: list[Cell] = []  # names that stand before the rows without a list of their own
    for item in [*items, []]:
        if not isinstance(item, list):
            loose.append(item)
            continue
        if loose:
            rows.append(_line(loose))
            loose = []
        if len(items) < FEWEST_ROWS and len(item) > 1 and _holds_rows(item):
            rows += rows_of(item)
        elif cells := _flat(item):
            rows.append(_line(cells))
    return rows


def table_rows(outermost: Nested) -> list[Line]:
    """The rows in a file's outermost lists: one list of rows, perhaps below a header, or a list for each."""
    tables = [item for item in outermost if isinstance(item, list) and len(rows_of(item)) >= FEWEST_ROWS]
    if len(tables) > 1 and len(outermost) < FEWEST_ROWS:
        raise InputError(f"line {_flat(tables[1])[0][1]}: a second table starts here. The file must hold one")
    return rows_of(outermost)
