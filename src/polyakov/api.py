"""The public functions. Each imports what it needs when called, so that `import polyakov` is instant."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

Number = float | str  # text may be a fraction, such as "1/8"


def _ask(question: str, settings: dict[str, Any]) -> "DataFrame":
    import pandas

    from polyakov import queries

    return pandas.DataFrame(getattr(queries, question)(settings))


def functionals(*, delta_phi: Number, n_max: int, delta: Number | Iterable[Number]) -> "DataFrame":
    """α_n(Δ) and β_n(Δ) of four identical scalars for n ≤ n_max, with their derivatives in Δ."""
    return _ask("functionals", locals())


def mixed_functionals(
    *, delta_1: Number, delta_2: Number, channel: str, k_max: int, delta: Number | Iterable[Number]
) -> "DataFrame":
    """The ⟨1122⟩ rules up to level k_max, for an operator in the channel "even", "odd+" or "odd-"."""
    return _ask("mixed_functionals", locals())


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
    return _ask("solve", locals())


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
    return _ask("solve_mixed", locals())


def run_study(**settings: Any) -> "DataFrame":
    """The spectrum along a path, as in results/<study>/spectrum.csv. Keywords are a study's config keys.

    Where the branch ends, the rows so far are kept, and `status` and `note` say where and why.
    """
    import pandas

    from polyakov.analysis.scan import scan
    from polyakov.base.progress import progress
    from polyakov.solving.study import CustomStudy, parse_study
    from polyakov.theories import make_system
    from polyakov.theories.custom.reading.own_table import load_own_table

    study = parse_study(settings)
    system = make_system(study, own_table=load_own_table(study) if isinstance(study, CustomStudy) else None)
    system.check()
    steps = scan(system, progress(system.moves, "steps"))
    return pandas.DataFrame([row for step in steps for row in step.rows(study.tune)])
