"""Four identical fields as a theory."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from polyakov.base import fields
from polyakov.base.errors import InputError
from polyakov.solving.model import Kind, Model, Values, Variable
from polyakov.solving.study import ComputedStudy, OperatorSetting
from polyakov.solving.theory import Output, Theory, Truncation
from polyakov.tables.interpolant import Interpolant
from polyakov.tables.spec import Spec
from polyakov.theories.identical.model import IdenticalModel, identical_variables
from polyakov.theories.identical.rules import IdenticalRules, boson_rules

_STAGES = (16, 32, 64, 128)  # table sizes for n_max = inf
_FIGURES, _REPORTS = f"{__package__}.figures", f"{__package__}.reports"


class IdenticalStudy(ComputedStudy):
    gamma0: fields.Number = 0.0
    extra: Annotated[list[OperatorSetting], fields.Listed, Field(max_length=1000)] = []
    tail: bool = False


class Identical(Theory):
    study: IdenticalStudy
    Settings = IdenticalStudy
    rule_sets = (IdenticalRules,)
    families = {"double": "O", "extra": r"O^\mathrm{extra}"}
    free_mark = "b"
    figures = (
        Output("spectrum", _FIGURES, "The dimensions along the path. Crosses are not solutions."),
        Output("a0", _FIGURES, "The OPE coefficient of the lowest double twist."),
        Output("delta1", _FIGURES, "The dimension of the second double twist."),
        Output(
            "correlator", _FIGURES, "The correlator from blocks, and how far it is from crossing symmetry."
        ),
    )
    reports = (
        Output("first_order", _REPORTS, "The corrections γ_n and δ_n beside their first-order values."),
    )

    @property
    def tail(self) -> bool:
        return self.study.tail or self.infinite

    def inputs(self) -> Values:
        inputs = {"delta_phi": self.study.delta_phi, "gamma0": self.study.gamma0}
        for n, extra in enumerate(self.study.extra):
            inputs |= {f"extra{n}_dimension": extra.dimension, f"extra{n}_coefficient": extra.coefficient}
        return inputs

    def _extra_dimensions(self, inputs: Values) -> list[float]:
        return [
            inputs.get(f"extra{n}_dimension", extra.dimension) for n, extra in enumerate(self.study.extra)
        ]

    def variables(self, inputs: Values) -> list[Variable]:
        return identical_variables(inputs["delta_phi"], self.truncation.n_max, len(self.study.extra))

    def tables(self, inputs: Values) -> Mapping[str, Spec]:
        rules = boson_rules(inputs["delta_phi"], self.truncation.table_n_max)
        return {"single": self.study.table(rules, max(self._extra_dimensions(inputs), default=0))}

    def model(self, inputs: Values, tables: Mapping[str, Interpolant]) -> Model:
        extras = len(self.study.extra)
        return IdenticalModel(tables["single"], inputs["delta_phi"], self.truncation.n_max, extras, self.tail)

    def routes(self, goal: Values) -> list[list[Values]]:
        """γ0 first and then the extra operators; failing that, all at once."""
        alone = goal | {
            v.name: 0.0 for v in self.named.values() if (v.family, v.kind) == ("extra", Kind.COEFFICIENT)
        }
        free = alone | {"gamma0": 0.0}
        return [[free, goal]] if goal == alone else [[free, alone, goal], [free, goal]]

    def ladders(self, inputs: Values) -> list[list[Truncation]]:
        # The asymptotic form sets in only well above the heaviest extra operator.
        level = max(self._extra_dimensions(inputs), default=0) / 2 - inputs["delta_phi"]
        tops = [top for top in _STAGES if 3 * level < top <= max(64, 12 * level)] or _STAGES[-1:]
        return [[Truncation(top * i // 16, top) for i in range(10, 17)] for top in tops]

    def axis(self) -> tuple[str, float]:
        study = self.study
        if study.tune == "gamma0":
            return r"\Delta_0", 2 * study.delta_phi
        if study.tune == "extra0_coefficient" and study.extra[0].dimension == study.delta_phi:
            return r"a_\phi", 0.0  # φ in its own OPE
        return super().axis()

    def label(self) -> str | None:
        size = r"\infty$" if self.infinite else f"{self.truncation.n_max}$" + ", tail" * self.study.tail
        return None if self.study.tune == "n_max" else rf"$n_\mathrm{{max}} = {size}"

    def check(self, inputs: Values) -> None:
        study = self.study
        added = {study.tune, *study.fix, *study.hold} - {"n_max", *self.inputs()}
        if (excess := len(added) - len(study.solve_for)) != 0:
            raise fields.SettingError(
                ("solve_for",),
                f"the system is {'over' if excess > 0 else 'under'}determined: it gains {len(added)} "
                f"input(s) and gives up {len(study.solve_for)}. Name one input here for each unknown "
                "that is tuned, fixed or held",
            )
        fields.require_range("n_max", self.truncation.n_max, int(self.tail), fields.MOST_N)
        if (lowest := 2 * inputs["delta_phi"] + inputs.get("gamma0", study.gamma0)) <= 0:
            raise InputError(f"Δ0 = 2Δφ + γ0 = {lowest:.6g}, but a dimension must be positive")
        for dimension in self._extra_dimensions(inputs):
            fields.dimension(dimension)


THEORY = Identical
