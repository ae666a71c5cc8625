"""The truncated Polyakov bootstrap. These names are the public interface; the subpackages are not."""

from polyakov.api import functionals, mixed_functionals, run_study, solve, solve_mixed
from polyakov.base.errors import InputError, NoRootError

__all__ = [
    "InputError",
    "NoRootError",
    "functionals",
    "mixed_functionals",
    "run_study",
    "solve",
    "solve_mixed",
]
