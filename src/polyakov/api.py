"""The public functions. Each imports what it needs when called, so that `import polyakov` is instant."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from polyakov.base.guest import own_arithmetic
from polyakov.base.rows import Row

if TYPE_CHECKING:
    from pandas import DataFrame

Number = float | str  # text may be a fraction, such as "1/8"


def _frame(rows: list[Row]) -> "DataFrame":
    import pandas

    return pandas.DataFrame(rows)


@own_arithmetic()
def functionals(*, delta_phi: Number, n_max: int, delta: Number | Iterable[Number]) -> "DataFrame":
    """α_n(Δ) and β_n(Δ) of four identical scalars for n ≤ n_max, with their derivatives in Δ."""
    settings = locals().copy()
    from polyakov.theories.identical import commands

    return _frame(commands.functionals(settings))


@own_arithmetic()
def mixed_functionals(
    *, delta_1: Number, delta_2: Number, channel: str, k_max: int, delta: Number | Iterable[Number]
) -> "DataFrame":
    """The ⟨1122⟩ rules up to level k_max, for an operator in the channel "even", "odd+" or "odd-"."""
    settings = locals().copy()
    from polyakov.theories.mixed import commands

    return _frame(commands.functionals(settings))


@own_arithmetic()
def solve(
    *,
    delta_phi: Number = 1,
    gamma0: Number = 0,
    n_max: Number = 8,
    extra: Iterable[tuple[Number, Number]] = (),
    tail: bool = False,
) -> "DataFrame":
    """The spectrum joined to the free boson, one row per operator.

    `extra` lists (dimension, coefficient) of added operators. n_max = "inf" gives the low spectrum with
    error bars. Raises NoRootError if the branch ends first, and InputError for a bad argument.
    """
    settings = locals().copy()
    from polyakov.theories.identical import commands

    return _frame(commands.solve(settings))


@own_arithmetic()
def solve_mixed(
    *,
    gamma0: Number,
    gamma0_triple: Number | None = None,
    gamma0_quartic: Number | None = None,
    delta_phi: Number = 1,
    n_max: Number = 4,
    m_max: int | None = None,
    k_max: int | None = None,
) -> "DataFrame":
    """The square system of ⟨φφφφ⟩, ⟨φφφ²φ²⟩ and ⟨φ²φ²φ²φ²⟩. Couplings left out are those of pure Φ⁴."""
    settings = locals().copy()
    from polyakov.theories.mixed import commands

    return _frame(commands.solve(settings))


@own_arithmetic()
def run_study(**settings: object) -> "DataFrame":
    """The spectrum along a path, as in results/<study>/spectrum.csv. Keywords are a study's config keys.

    Where the branch ends, the rows so far are kept, and `status` and `note` say where and why.
    """
    from polyakov.analysis.scan import scan
    from polyakov.base.progress import progress
    from polyakov.theories import checked_theory

    theory = checked_theory(settings)
    steps = scan(theory, progress(theory.moves, "steps"))
    return _frame([row for step in steps for row in step.rows(theory.study.tune)])
