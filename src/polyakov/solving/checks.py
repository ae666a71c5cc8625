"""Everything about a study that can be refused before any work is done."""

from polyakov.base import fields
from polyakov.base.errors import InputError
from polyakov.base.fields import SettingError, nearest
from polyakov.base.numerals import spell
from polyakov.solving.study import ComputedStudy
from polyakov.solving.theory import Theory


def check_names(theory: Theory) -> None:
    study, names = theory.study, list(theory.named)
    tunable = [*names, *theory.externals, *["n_max"] * isinstance(study, ComputedStudy)]
    swappable = [name for name in theory.inputs() if name in names and name not in theory.externals]
    groups = {"tune": ([study.tune], tunable), "fix": (study.fix, names), "hold": (study.hold, names)}
    seen = set()
    for key, (given, valid) in (groups | {"solve_for": (study.solve_for, swappable)}).items():
        for name in (theory.resolve(name)[0] for name in given):
            if name not in valid:
                raise SettingError((key,), f"{name!r} cannot be used here. {nearest(name, valid)}")
            if name in seen:
                raise SettingError((key,), f"{name!r} is named twice among tune, fix, hold and solve_for")
            seen.add(name)


def check_value(theory: Theory, value: float) -> None:
    """The study where its tuned input has `value`."""
    study = theory.study
    try:
        if study.tune == "n_max":
            fields.require_range("n_max", value, 0, fields.MOST_N, whole=True)
            check_names(theory := theory.at(value))
        inputs = theory.given(value)
        if "delta_phi" in inputs:
            fields.require_range("delta_phi", inputs["delta_phi"], *theory.delta_phi_range)
        theory.check(inputs)
    except SettingError:
        raise
    except InputError as error:
        where = f"at {study.tune} = {spell(value)}, " if study.path else ""
        raise SettingError(("path",) if study.path else (), f"{where}{error}") from None


def check_study(theory: Theory) -> None:
    tune = theory.study.tune
    check_names(theory)
    if theory.infinite and (tune == "n_max" or not theory.ladders(theory.inputs())):
        cause = "n_max cannot be both inf and tuned" if tune == "n_max" else "this system needs a finite one"
        raise SettingError(("n_max",), cause)
    for move in theory.moves:
        if move.value is not None:
            check_value(theory, move.value)
        elif tune == "n_max" or theory.resolve(tune, 4.0)[1] != 4.0:
            raise SettingError(("path",), f"arclength steps cannot tune {tune}")
