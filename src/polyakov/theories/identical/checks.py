"""The inputs that four identical fields can have, and what to say about others."""

from polyakov.base import fields
from polyakov.base.errors import InputError
from polyakov.base.fields import SettingError
from polyakov.base.numerals import spell
from polyakov.solving.model import Values
from polyakov.solving.theory import Theory
from polyakov.tables.spec import LOWEST_DIMENSION
from polyakov.theories.identical.correlator import Correlator
from polyakov.theories.identical.rules import Field
from polyakov.theories.identical.settings import IdenticalStudy


def needed_couplings(field: Field) -> str:
    if not field.contacts:
        return "this theory has no contact term, so it takes no γ0; deform it with `extra` operators"
    names = ", ".join(field.symmetry.channels[channel] for channel in field.contacts)
    return f"the contact terms make the γ0 of exactly these channels inputs: {names}"


def check_couplings(theory: Theory, study: IdenticalStudy, couplings: dict[str, int]) -> None:
    """Every γ0 that is an input is given, or none is; and a swap keeps the counts equal."""
    field = study.field()
    chosen = {theory.resolve(name)[0] for name in (study.tune, *study.fix, *study.hold)}
    named = chosen | {theory.resolve(name)[0] for name in study.solve_for}
    given = {*study.gammas(), *(channel for name, channel in couplings.items() if name in named)}
    nothing_to_tune = study.tune == "gamma0" and not field.contacts and not study.solve_for
    if (study.gammas() and given != set(field.contacts)) or nothing_to_tune:
        hint = ""
        if study.group_size is not None and 0 in given and 0 not in field.contacts:
            hint = f". N = {spell(study.group_size)} is singular for the singlet's"
        elif len(given) > len(field.contacts) and not (field.fermion or field.derivative_contacts):
            hint = ". `derivative_contacts` may free more"
        raise SettingError(("gamma0",), needed_couplings(field) + hint)
    added = chosen - {"n_max", *theory.inputs()}
    if (excess := len(added) - len(study.solve_for)) != 0:
        raise SettingError(
            ("solve_for",),
            f"the system is {'over' if excess > 0 else 'under'}determined: it gains {len(added)} "
            f"input(s) and gives up {len(study.solve_for)}. Name one input here for each unknown "
            "that is tuned, fixed or held",
        )


def check_operators(correlator: Correlator, n_max: int, inputs: Values) -> None:
    symmetry = correlator.field.symmetry
    fields.require_range("n_max", n_max, int(correlator.tail), fields.MOST_N)
    for tower in correlator.towers:
        if abs(tower.weight) <= symmetry.negligible:
            cause = f"the identity's column is zero in {tower.name}, so the free field has no operator there"
            raise SettingError(("symmetry",), cause)
        if (lowest := tower.twist(0) + inputs.get(tower.gamma(0), 0)) <= 0:
            twist = "2Δφ + 1" if tower.parity else "2Δφ"
            raise InputError(f"Δ0 = {twist} + γ0 = {lowest:.6g}, but a dimension must be positive")
    for n, channel in enumerate(correlator.extra_channels):
        if fields.dimension(inputs[f"extra{n}_dimension"]) < LOWEST_DIMENSION and symmetry.parities[channel]:
            raise InputError(f"an odd channel has a pole at Δ = 0, and is tabulated from {LOWEST_DIMENSION}")
