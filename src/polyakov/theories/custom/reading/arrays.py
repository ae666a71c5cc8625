"""Split a printed NumPy array, a Python or JSON list, or a Julia matrix into rows of cells."""

import re

from polyakov.base.errors import InputError
from polyakov.theories.custom.reading.cells import ITEM, Line
from polyakov.theories.custom.reading.nested import DEEPEST, Nested, table_rows

OPENING = r"(?:[\w.]*(?:array|Array|matrix)\(\s*|(?:Any|Real|BigFloat|Float[0-9]+|Rational\{\w+\}))?\["
_TOKEN = re.compile(
    rf"""(?P<ignored>\#.*|(?:dtype|shape)=(?:\([^()]*\)|[^\s,()]*))
      | (?P<string>"[^"\n]*"|'[^'\n]*')
      | (?P<open>(?:Any|Float[0-9]+)?\[|(?:array)?\() | (?P<close>[\])]) | (?P<end>[;\n])
      | (?P<cell>{ITEM}|[{{}}"])""",
    re.VERBOSE,
)


def _lists(text: str) -> Nested:
    """The outermost lists. In one that holds no lists, a semicolon or a new line ends a row, as in Julia."""
    stack: list[Nested] = [[]]
    matrix_row: Nested = []
    line = 1
    for token in _TOKEN.finditer(text.rstrip()):
        kind, outermost = token.lastgroup, len(stack) == 2
        if outermost and matrix_row and kind in ("end", "close"):
            stack[-1].append(matrix_row)
            matrix_row = []
        if kind == "open" and len(stack) < DEEPEST:
            if outermost and matrix_row:  # a row such as [1.0, [2.0, 3.0]]
                stack[-1] += matrix_row
                matrix_row = []
            stack.append([])
            stack[-2].append(stack[-1])
        elif kind == "close" and len(stack) > 1:
            stack.pop()
        elif kind in ("cell", "string") and len(stack) > 1:
            cell = token[0][1:-1] if kind == "string" else token[0]
            (matrix_row if outermost else stack[-1]).append((cell, line))
        elif kind not in ("end", "ignored") and token[0] != ")":
            raise InputError(
                f"line {line}: {token[0][:30]!r} does not belong here. The file must hold one table"
            )
        line += token[0] == "\n"
    if len(stack) > 1:
        raise InputError(f"line {line}: the list is not closed, so the file is cut short")
    return stack[0]


def split_array(text: str) -> list[Line]:
    """`text` starts at its first bracket, after any blank lines."""
    return table_rows(_lists(text))
