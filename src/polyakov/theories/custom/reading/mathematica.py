"""Split a Mathematica list export into rows of cells."""

import re
from collections.abc import Iterator

from polyakov.base.errors import InputError
from polyakov.theories.custom.reading.cells import Line
from polyakov.theories.custom.reading.nested import DEEPEST, Nested, table_rows

_BRACKETS = r"\[(?:[^\[\]]|\[(?:[^\[\]]|\[[^\[\]]*\])*\])*\]"  # three deep, as in D[f[0][x], x]
_TOKEN = re.compile(
    rf"""(?P<comment>\(\*.*?\*\)) | (?P<string>"(?:[^"\\]|\\.)*") | (?P<mark>[{{}},;])
      | (?P<atom>(?:{_BRACKETS}|\\\n|(?!\(\*)[^{{}},;"\s])(?:{_BRACKETS}|(?!\(\*)[^{{}},;"])*)""",
    re.VERBOSE | re.DOTALL,
)
_CONTINUATION = re.compile(r"\\\n[ \t]*>?[ \t]*")
FORMS = "(?:TableForm|MatrixForm|InputForm|Grid)"
_FORM = re.compile(rf"\b{FORMS}\[(?=\s*\{{)(.*)\]", re.DOTALL)
_OPTIONS = re.compile(r",\s*[A-Z]\w+\s*->")
_HEADINGS = re.compile(r"TableHeadings\s*->\s*\{\s*(?:None|Automatic|\{[^{}]*\})\s*,\s*(\{[^{}]*\})")


def _tokens(text: str) -> Iterator[tuple[str, str, int]]:
    line, position = 1, 0
    for match in _TOKEN.finditer(text):
        line, position = line + text.count("\n", position, match.start()), match.start()
        token = _CONTINUATION.sub("", match[0]).strip()
        if match.lastgroup != "comment" and token:
            yield str(match.lastgroup), token, line


def _lists(text: str) -> Nested:
    """The outermost lists, nested as written, with (cell, line) at the leaves."""
    stack: list[Nested] = [[]]
    previous, line = "", 1
    for kind, token, line in _tokens(text):
        mark, inside = token if kind == "mark" else "cell", len(stack) > 1
        if inside and (mark in ("cell", "{")) != (previous in ("{", ",")) and (previous, mark) != ("{", "}"):
            raise InputError(f"line {line}: a value or a comma is missing before {token[:30]!r}")
        if mark == "{" and len(stack) < DEEPEST:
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
    """One list of rows, bare or in a TableForm, or a row on each line. Lists within a row are flattened."""
    text = re.sub(rf"//\s*{FORMS}\b", "", text)
    header = []
    if form := _FORM.search(text):
        if headings := _HEADINGS.search(form[1]):
            header = table_rows(_lists(headings[1]))
        text = text[: form.start()] + _OPTIONS.split(form[1])[0] + text[form.end() :]
    return header + table_rows(_lists(text))
