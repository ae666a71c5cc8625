"""Split a Mathematica list export into rows of cells."""

import re
from collections.abc import Iterator
from typing import Any

from polyakov.base.errors import InputError
from polyakov.theories.custom.reading.cells import Line

_TOKEN = re.compile(
    r"""(?P<comment>\(\*.*?\*\)) | (?P<string>"(?:[^"\\]|\\.)*") | (?P<mark>[{},;])
      | (?P<atom>(?:\[[^\[\]{}]*\]|\\\n|(?!\(\*)[^{},;"\s])(?:\[[^\[\]{}]*\]|(?!\(\*)[^{},;"])*)""",
    re.VERBOSE | re.DOTALL,
)
_CONTINUATION = re.compile(r"\\\n[ \t]*>?[ \t]*")


def is_mathematica(text: str) -> bool:
    return re.search(r"^[ \t]*(\(\*.*\*\)\s*)?([^\s,;]+\s*:?=\s*)?\{", text, re.MULTILINE) is not None


def _tokens(text: str) -> Iterator[tuple[str, str, int]]:
    line, position = 1, 0
    for match in _TOKEN.finditer(text):
        line, position = line + text.count("\n", position, match.start()), match.start()
        token = _CONTINUATION.sub("", match[0]).strip()
        if match.lastgroup != "comment" and token:
            yield str(match.lastgroup), token, line


def _flat(items: list[Any]) -> list[tuple[str, int]]:
    return [cell for item in items for cell in (_flat(item) if isinstance(item, list) else [item])]


def _lists(text: str) -> list[Any]:
    """The outermost lists, nested as written, with (cell, line) at the leaves."""
    stack: list[list[Any]] = [[]]
    previous, line = "", 1
    for kind, token, line in _tokens(text):
        mark, inside = token if kind == "mark" else "cell", len(stack) > 1
        if inside and (mark in ("cell", "{")) != (previous in ("{", ",")) and (previous, mark) != ("{", "}"):
            raise InputError(f"line {line}: a value or a comma is missing before {token[:30]!r}")
        if mark == "{" and len(stack) < 8:
            stack.append([])
            stack[-2].append(stack[-1])
        elif mark == "}" and inside:
            stack.pop()
        elif mark == "cell" and inside:
            stack[-1].append((token[1:-1] if kind == "string" else token, line))
        elif mark in ("{", "}") or (mark == ";" and inside) or (mark == "cell" and stack[0]):
            raise InputError(
                f"line {line}: {token[:30]!r} does not belong here. The file must hold one table"
            )
        previous = mark
    if len(stack) > 1:
        raise InputError(f"line {line}: the list is not closed, so the file is cut short")
    return stack[0]


def split_mathematica(text: str) -> list[Line]:
    """One list of rows, or a row on each line. Lists within a row are flattened."""
    lists = _lists(text)
    rows = lists[0] if len(lists) == 1 else lists
    cells = [_flat([row]) for row in rows]
    return [Line(row[0][1], [cell for cell, _ in row], [line for _, line in row]) for row in cells if row]
