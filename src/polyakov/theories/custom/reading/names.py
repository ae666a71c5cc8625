"""What the name of a column says about it."""

import re

SKIP = "skip"  # in `columns`, for a column to leave out

_DELTA = re.compile(
    r"""\$?\\?delta\$? | δ | ∆ | \\\[capitaldelta\] | dimension | dim
      | \\:0394 | \\u0394 | <u\+0394> | x\.u\.0394\.         # Δ, escaped by Mathematica, JSON or R""",
    re.VERBOSE,
)
_COORDINATE = re.compile(r"[xhdtz]|hs|xs|D|(?i:(?:delta|δ).*|dims|.*(?:dimensions?|weight)|grid|twist)")
_INDEX = re.compile(r"unnamed: ?[0-9.]+|level_[0-9]+|\.\.\.[0-9]+|index|idx|id|row(?:[._ ]?(?:names?|id))?|#")
_COUNTER = re.compile(r"[ijkn]?|x(?:\.[0-9]+)?|n[or]\.?|num(?:ber)?|count|step|line|v1|column1")
_AUTOMATIC = re.compile(r"(?:V|[xX]|Var|[Cc]ol(?:umn)?[ _]?)?[0-9]+|\[,[0-9]+\]")
_GREEK = "alpha|beta|gamma|omega|phi|psi|sin|cos|sinh|cosh"

_VARIABLE = r"(?:[^\W\d_]+|∆|\\\[\w+\]|\\:0394)"
_PRIME = "['′’]"
_DERIVATIVES = [
    re.compile(pattern)
    for pattern in (
        r"(?:d[_ ]?|∂)(.+)",
        r"D\[(.+?)(?:,[^{]*)?\]",
        rf"D\[(.+),\s*(?:{_VARIABLE}|\{{{_VARIABLE},\s*1\}})\]",
        r"Derivative\[1\]\[(.+)\]",
        rf"[d∂]\(?(.+?)\)?\s*[/_.]?\s*[d∂]_?{_VARIABLE}",
        rf"[d∂]/[d∂]{_VARIABLE}[ _(]+(.+?)\)?",
        r"(?i)(.+?)[_ .]?(?:prime|deriv|derivative)",
        r"(?i)(?:deriv|derivative)(?: of |[_ .(])(.+?)\)?",
    )
]
_HIGHER_DERIVATIVES = [
    re.compile(pattern)
    for pattern in (
        rf"(.+?){_PRIME}{{2,}}",
        r"Derivative\[[2-9]\]\[(.+)\]",
        rf"D\[(.+),\s*\{{{_VARIABLE},\s*[2-9]\}}\]",
        rf"d(?:d|\^?2|²)_?(.+?)(?:[/_]?d{_VARIABLE}\^?[2²])?",
    )
]
_DERIVATIVE_WORD = re.compile("deriv|prime|slope|grad|diff|jac")
_DERIVATIVE_MARKS = {"", "d", "p", "pr", "x", "dx", "der", "dot", "d1", "delta", "δ"}


def is_delta(name: str) -> bool:
    return _DELTA.fullmatch(name.lower()) is not None


def is_coordinate(name: str) -> bool:
    """Δ, or what people often call it, such as x or h."""
    return is_delta(name) or _COORDINATE.fullmatch(name) is not None


def is_index(name: str) -> bool:
    """What pandas, R and Julia call their row index."""
    return _INDEX.fullmatch(name.lower()) is not None


def is_rule_like(name: str) -> bool:
    """Named as rules are and Δ is not: f, f2, alpha[0] or rule_1."""
    return re.match(r"(?:[fαβω]|alpha|beta|omega|rule|functional)(?![^\W\d_])", name.lower()) is not None


def is_remark(name: str) -> bool:
    return re.fullmatch(r"(?:remark|note|comment|label|name|status|source)s?", name.lower()) is not None


def may_be_index(name: str) -> bool:
    return is_index(name) or (name != "x" and _COUNTER.fullmatch(name.lower()) is not None)


def _without_argument(name: str) -> str:
    return re.sub(rf"(?<=.)(?:\[{_VARIABLE}\]|\({_VARIABLE}\))$", "", name)


def _named(stems: list[str], name: str, names: list[str]) -> str | None:
    """The other column that one of the stems names. Here f, f[x] and f(Δ) are the same."""
    others = [other for other in names if other != name]
    for stem in stems:
        if stem in others:
            return stem
    for stem in stems:
        alike = [other for other in others if stem == _without_argument(other)]
        alike += [other for other in others if other == _without_argument(stem)]
        if len(alike) == 1 and stem not in (name, _without_argument(name)):
            return alike[0]
    return None


def _stems(name: str, patterns: list[re.Pattern[str]]) -> list[str]:
    spellings = (name, _without_argument(name))
    return [match[1] for text in spellings for pattern in patterns if (match := pattern.fullmatch(text))]


def derivative_of(name: str, names: list[str]) -> str | None:
    """The column of which this name is plainly the derivative: f for f', df/dx or Derivative[1][f]."""
    return _named([re.sub(_PRIME, "", name, count=1), *_stems(name, _DERIVATIVES)], name, names)


def higher_derivative_of(name: str, names: list[str]) -> str | None:
    return _named(_stems(name, _HIGHER_DERIVATIVES), name, names)


def hints_at_derivative(name: str, rule: str) -> bool:
    """Whether the name could stand for the rule's derivative, as fp, Df, slope or R's `f.` could for f."""
    long, short = (re.sub(r"[\W_]", "", _without_argument(text).lower()) for text in (name, rule))
    if _DERIVATIVE_WORD.search(long) or long.startswith(f"d{short}"):
        return True
    places = range(len(short) + 1)
    return any(long == short[:place] + mark + short[place:] for mark in _DERIVATIVE_MARKS for place in places)


def are_siblings(first: str, second: str) -> bool:
    """Whether someone named these as two rules of one set: f and g, or alpha_1 and alpha_2."""
    if _AUTOMATIC.fullmatch(first):
        return False
    shapes = [re.sub(rf"^(?:{_GREEK}|[^\W\d])(?![^\W\d_])", "f", name) for name in (first, second)]
    return re.sub("[0-9]+", "0", shapes[0]) == re.sub("[0-9]+", "0", shapes[1])
