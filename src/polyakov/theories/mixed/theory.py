"""The mixed correlators as a system."""

import math

from polyakov.base import fields
from polyakov.base.errors import InputError
from polyakov.solving.model import Model, Variable
from polyakov.solving.study import MixedStudy, SingleStudy
from polyakov.solving.theory import Parameters, System
from polyakov.tables.cache import TableSource
from polyakov.tables.spec import TableSpec
from polyakov.theories.identical.theory import SingleSystem, require_range
from polyakov.theories.mixed.model import (
    MixedCorrelators,
    Truncation,
    mixed_variables,
    rule_sets,
    second_dimension,
)

_PERTURBATIVE = 0.1  # up to this γ0, the free values lead to the root
_PHI4 = {"gamma0": 1, "gamma0_triple": 3, "gamma0_quartic": 6}  # first order in a Φ⁴ coupling
_SQUARES = {"a_1111_": "lambda_11_", "a_2222_": "lambda_22_"}
_TOP = 12  # the largest n_max that n_max = inf solves


class MixedSystem(System):
    study: MixedStudy
    structural = ("delta_phi", "gamma0", "n_max", "table_n_max")
    finest_cut = 1 / 40  # five tables an attempt

    def __init__(self, study: MixedStudy, source: TableSource) -> None:
        super().__init__(study)
        self.source, self.infinite = source, study.n_max == "inf"

    def standard(self) -> Parameters:
        study = self.study
        size = {"n_max": 6, "table_n_max": _TOP} if self.infinite else {"n_max": study.n_max}
        return {"delta_phi": study.delta_phi} | size | self._couplings(study.gamma0)

    def _couplings(self, gamma0: float) -> Parameters:
        """What the study does not give follows γ0 as in pure Φ⁴."""
        given = {name: getattr(self.study, name) for name in _PHI4} | {"gamma0": gamma0}
        return {
            name: round(_PHI4[name] * gamma0, 15) if value is None else value for name, value in given.items()
        }

    def parameters(self, value: float) -> Parameters:
        inputs = super().parameters(value)
        if self.study.tune == "gamma0":
            pinned = [*self.study.fix, *self.study.hold]
            inputs |= {
                name: x for name, x in self._couplings(value).items() if name in inputs and name not in pinned
            }
        return inputs

    def variable(self, name: str, value: float) -> tuple[str, float]:
        if name[:7] not in _SQUARES:
            return name, value
        if value < 0:
            raise InputError(f"{name} is the square of a real OPE coefficient, and cannot be {value:g}")
        return _SQUARES[name[:7]] + name[7:], math.sqrt(value)

    def truncation(self, n_max: float) -> Truncation:
        """What the study does not give grows with n_max, and keeps the system square."""
        study, n = self.study, int(n_max)
        m = max(n - 1, 0) if study.m_max is None else study.m_max
        k = max(2 * n - 1, 1) if study.k_max is None else study.k_max
        return Truncation(
            n, m, k, n if study.p_max is None else study.p_max, m if study.q_max is None else study.q_max
        )

    def variables(self, parameters: Parameters) -> list[Variable]:
        return mixed_variables(parameters["delta_phi"], self.truncation(parameters["n_max"]))

    def _specs(self, parameters: Parameters) -> dict[str, TableSpec]:
        study, delta_phi = self.study, parameters["delta_phi"]
        size = self.truncation(parameters.get("table_n_max", parameters["n_max"]))
        even, odd = (
            max(2 * delta_phi + 2 * size.n_max, 4 * delta_phi + 2 * size.m_max),
            3 * delta_phi + size.k_max,
        )
        return {
            name: TableSpec.covering(
                rules, odd if "odd" in name else even, study.interpolation, study.nodes_per_unit
            )
            for name, rules in rule_sets(delta_phi, parameters["gamma0"], size).items()
        }

    def table_specs(self, parameters: Parameters) -> list[TableSpec]:
        return list(self._specs(parameters).values())

    def build_model(self, parameters: Parameters) -> Model:
        tables = {name: self.source(spec) for name, spec in self._specs(parameters).items()}
        size = self.truncation(parameters["n_max"])
        return MixedCorrelators(tables, parameters["delta_phi"], parameters["gamma0"], size)

    def routes(self, standard: Parameters) -> list[list[Parameters]]:
        """From pure Φ⁴ at a small γ0 across to the inputs' ray, and out along it."""
        shrink = min(1.0, _PERTURBATIVE / max(abs(standard["gamma0"]), _PERTURBATIVE))
        near = standard | {name: standard[name] * shrink for name in _PHI4}
        if shrink < 1:
            near["gamma0"] = math.copysign(_PERTURBATIVE, standard["gamma0"])
            if (standard["delta_phi"] + near["gamma0"]) % 1 < 1e-9:  # a pole of the rules
                near["gamma0"] /= 2
        return [[near | {name: ratio * near["gamma0"] for name, ratio in _PHI4.items()}, near, standard]]

    def ladders(self, parameters: Parameters) -> list[list[Parameters]]:
        return [[parameters | {"n_max": n} for n in range(6, _TOP + 1)]]

    def single(self, parameters: Parameters) -> SingleSystem:
        """⟨φφφφ⟩ alone, at the same γ0."""
        settings = self.study.model_dump(include={"interpolation", "nodes_per_unit"})
        settings |= {name: parameters[name] for name in ("delta_phi", "gamma0", "n_max")}
        return SingleSystem(SingleStudy.parse(settings), self.source)

    def check_values(self, parameters: Parameters) -> None:
        delta_phi = parameters["delta_phi"]
        require_range("delta_phi", delta_phi, *fields.DELTA_PHI)
        require_range("Δ2 = 2Δφ + γ0", second_dimension(delta_phi, parameters["gamma0"]), *fields.DELTA_PHI)
        require_range("n_max", parameters["n_max"], 0, fields.MOST_MIXED_LEVEL // 2, whole=True)
        for name, twist in (("gamma0_triple", 3), ("gamma0_quartic", 4)):
            if (dimension := twist * delta_phi + parameters.get(name, 0)) <= 0:
                raise InputError(
                    f"{name} puts an operator at Δ = {dimension:.6g}, but a dimension must be positive"
                )
        self._specs(parameters)  # refuses an integer Δ2 − Δ1

    def check(self) -> None:
        study = self.study
        for key in ("m_max", "k_max", "p_max", "q_max", "starts"):
            if self.infinite and getattr(study, key) not in (None, []):
                raise fields.SettingError(
                    (key,), "leave this out with n_max = inf, where every truncation grows"
                )
        if not self.infinite and study.n_max > fields.MOST_MIXED_LEVEL // 2:
            raise fields.SettingError(
                ("n_max",), f"the mixed system supports up to {fields.MOST_MIXED_LEVEL // 2}"
            )
        super().check()
