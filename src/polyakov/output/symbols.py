"""The paper's symbols for our names, as TeX that both LaTeX and Matplotlib read."""

import re

_PRIMES = {"quartic": r"^{\prime}", "triple": r"^{\prime\prime}"}
_SYMBOLS = {
    "delta_phi": r"\\Delta_\\phi",
    "n_max": r"n_\\mathrm{max}",
    r"gamma(\d+)": r"\\gamma_{\1}",
    r"gamma(\d+)_quartic": r"\\gamma^{\\prime}_{\1}",
    r"gamma(\d+)_triple": r"\\gamma^{\\prime\\prime}_{\1}",
    r"(?:a|coefficient)(\d+)": r"a_{\1}",
    r"dimension(\d+)": r"\\Delta_{\1}",
    r"extra(\d+)_dimension": r"\\Delta^\\mathrm{extra}_{\1}",
    r"extra(\d+)_coefficient": r"a^\\mathrm{extra}_{\1}",
    r"lambda_(\d+)_double(\d+)": r"\\lambda^{\1}(O_{\2})",
    r"lambda_(\d+)_quartic(\d+)": r"\\lambda^{\1}(O^{\\prime}_{\2})",
    r"a_(\d\d)(\d\d)_double(\d+)": r"a^{\1,\2}(O_{\3})",
    r"a_(\d\d)(\d\d)_quartic(\d+)": r"a^{\1,\2}(O^{\\prime}_{\3})",
    r"a_(\d\d)(\d\d)_triple(\d+)": r"a^{\1,\2}(O^{\\prime\\prime}_{\3})",
    r"lambda_(\d+)": r"\\lambda^{\1}",
    "a_1221": "a^{12,21}",
    "dimension": r"\\Delta",
    "coefficient": "a",
}


def symbol(name: str) -> str:
    """`name` is a variable or column, never a user's free text."""
    return next(
        match.expand(tex) for pattern, tex in _SYMBOLS.items() if (match := re.fullmatch(pattern, name))
    )


def operator_symbol(family: str, n: int) -> str:
    return rf"O^\mathrm{{extra}}_{{{n}}}" if family == "extra" else f"O{_PRIMES.get(family, '')}_{{{n}}}"
