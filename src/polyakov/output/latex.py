"""LaTeX tables that need no package, with errors in the 4.704(3) notation."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal
from typing import Any

from polyakov.output.writers import is_missing

_ESCAPES = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
}


def text(value: object) -> str:
    return "".join(_ESCAPES.get(c, c) for c in str(value))


def number(value: Any, error: float | None = None, digits: int = 10) -> str:
    """With an error, its one digit (rounded up) in brackets; without, `digits` significant digits."""
    if is_missing(value):
        return "--"
    size = max(abs(value), 0 if error is None or is_missing(error) else error)
    power = math.floor(math.log10(size)) if size and not 1e-4 <= size < 1e6 else 0
    scaled = Decimal(repr(float(value))).scaleb(-power)
    if not error or is_missing(error):
        body = f"{float(scaled):.{digits}g}"
    else:
        bar = Decimal(f"{max(error, abs(value) * 1e-16):.3g}").scaleb(-power)
        bar = bar.quantize(Decimal(1).scaleb(bar.adjusted()), ROUND_CEILING)
        place = min(bar.adjusted(), 0)
        body = f"{scaled:.{-place}f}({bar.scaleb(-place):.0f})"
    return f"${body}" + (rf"\times 10^{{{power}}}$" if power else "$")


def tabular(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """All arguments are LaTeX already."""
    lines = [
        rf"\begin{{tabular}}{{{'l' * len(header)}}}",
        rf"\multicolumn{{{len(header)}}}{{l}}{{{title}}} \\ \hline",
        " & ".join(header) + r" \\ \hline",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\hline",
        r"\end{tabular}\par\medskip",
    ]
    return "\n".join(lines) + "\n"
