"""Numbers with square roots, such as sqrt(5)/3, √5/3, Sqrt[5]/3 or 5^(1/2)/3. Nothing is run as code."""

import ast
import math
import operator
import re
from fractions import Fraction

from polyakov.base.errors import InputError
from polyakov.base.numerals import MINUS_SIGNS, parse_fraction

_SCALE = 10**30  # a root is good to this many digits, far beyond a float's
_LONGEST = 200
_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_SIGNS = MINUS_SIGNS | str.maketrans({"[": "(", "{": "(", "]": ")", "}": ")", "×": "*", "·": "*", "^": "**"})


def _root(square: Fraction) -> Fraction:
    """Exact if the root is rational."""
    if square < 0:
        raise InputError("is not real")
    return Fraction(
        math.isqrt(square.numerator * square.denominator * _SCALE**2), square.denominator * _SCALE
    )


def _value(node: ast.expr, text: str) -> Fraction:
    match node:
        case ast.Constant():
            return parse_fraction(ast.get_source_segment(text, node))
        case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
            return _value(operand, text) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.Call(ast.Name("sqrt"), [square], []):
            return _root(_value(square, text))
        case ast.BinOp(base, ast.Pow(), power) if abs(half := _value(power, text)) == 0.5:
            return _root(_value(base, text)) ** int(2 * half)
        case ast.BinOp(left, sign, right) if type(sign) in _ARITHMETIC:
            return _ARITHMETIC[type(sign)](_value(left, text), _value(right, text))
    raise SyntaxError


def _in_one_notation(text: str) -> str:
    text = re.sub(r"(?:\\|np\.|numpy\.|math\.)?sqrt|√", "sqrt", text.lower().translate(_SIGNS))
    text = re.sub(r"sqrt\s*([0-9.]+)", r"sqrt(\1)", text)
    if re.search(r"/\s*(?:[0-9.]+|sqrt\([^()]*\))\s*(?:sqrt|\()", text):
        raise InputError("can be read in two ways. Add brackets, as in 1/(2 sqrt(3)) or (1/2) sqrt(3)")
    return re.sub(r"(?<=[0-9.)])\s*(?=sqrt|\()", "*", text)


def parse_with_roots(value: object) -> Fraction:
    """Sums, products and quotients of numbers and square roots. Exact if no root is irrational."""
    typed = str(value).strip()
    if not re.search(r"[(\[{√^*]|sqrt", typed, re.IGNORECASE):
        return parse_fraction(value)
    try:
        text = _in_one_notation(typed)
        if len(text) > _LONGEST or not re.fullmatch(r"(?:sqrt|[0-9.]e[-+]?[0-9]|[-+*/(). 0-9])+", text):
            raise SyntaxError
        float(result := _value(ast.parse(text, mode="eval").body, text))
    except InputError as error:
        cause = str(error)
    except ZeroDivisionError:
        cause = "divides by zero"
    except OverflowError:
        cause = "is too large"
    except SyntaxError:
        cause = "is not a number that can be read. Use + - * /, brackets and square roots, as in sqrt(5)/3"
    else:
        return result
    raise InputError(f"{typed[:60]!r} {cause}")
