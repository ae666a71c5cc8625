"""The single correlator as a system."""

from polyakov.base import fields
from polyakov.base.errors import InputError
from polyakov.solving.model import Model, Variable
from polyakov.solving.study import SingleStudy
from polyakov.solving.theory import Parameters, System
from polyakov.tables.cache import TableSource
from polyakov.tables.spec import TableSpec
from polyakov.theories.identical.model import SingleCorrelator, single_variables
from polyakov.theories.identical.rules import boson_rules

_STAGES = (16, 32, 64, 128)  # table sizes for n_max = inf


def require_range(name: str, value: float, low: float, high: float, whole: bool = False) -> None:
    try:
        fields.between(low, high, whole)(value)
    except InputError as error:
        raise InputError(f"{name} = {error}") from None


class SingleSystem(System):
    study: SingleStudy
    structural = ("delta_phi", "n_max", "table_n_max")

    def __init__(self, study: SingleStudy, source: TableSource) -> None:
        super().__init__(study)
        self.source, self.infinite = source, study.n_max == "inf"
        self.tail = study.tail or self.infinite

    def standard(self) -> Parameters:
        study = self.study
        inputs = {"delta_phi": study.delta_phi, "gamma0": study.gamma0}
        inputs |= {"n_max": 8, "table_n_max": _STAGES[0]} if self.infinite else {"n_max": study.n_max}
        for index, extra in enumerate(study.extra):
            inputs |= {
                f"extra{index}_dimension": extra.dimension,
                f"extra{index}_coefficient": extra.coefficient,
            }
        return inputs

    def _heaviest(self, parameters: Parameters) -> float:
        given = [
            parameters.get(f"extra{i}_dimension", extra.dimension) for i, extra in enumerate(self.study.extra)
        ]
        return max(given, default=0.0)

    def variables(self, parameters: Parameters) -> list[Variable]:
        return single_variables(parameters["delta_phi"], int(parameters["n_max"]), len(self.study.extra))

    def model_key(self, parameters: Parameters) -> Parameters:
        return super().model_key(parameters) | {"reach": self.table_specs(parameters)[0].reach}

    def table_specs(self, parameters: Parameters) -> list[TableSpec]:
        rules = boson_rules(parameters["delta_phi"], int(parameters.get("table_n_max", parameters["n_max"])))
        heaviest = parameters["reach"] - 4 if "reach" in parameters else self._heaviest(parameters)
        return [TableSpec.covering(rules, heaviest, self.study.interpolation, self.study.nodes_per_unit)]

    def build_model(self, parameters: Parameters) -> Model:
        table, size = self.source(self.table_specs(parameters)[0]), int(parameters["n_max"])
        return SingleCorrelator(table, parameters["delta_phi"], size, len(self.study.extra), self.tail)

    def routes(self, standard: Parameters) -> list[list[Parameters]]:
        """γ0 first and then the extra operators; failing that, all at once."""
        alone = standard | {name: 0.0 for name in standard if name.endswith("_coefficient")}
        free = alone | {"gamma0": 0.0}
        return [[free, standard]] if standard == alone else [[free, alone, standard], [free, standard]]

    def ladders(self, parameters: Parameters) -> list[list[Parameters]]:
        # The asymptotic form sets in only well above the heaviest extra operator.
        level = self._heaviest(parameters) / 2 - parameters["delta_phi"]
        tops = [top for top in _STAGES if 3 * level < top <= max(64, 12 * level)] or _STAGES[-1:]
        return [
            [parameters | {"n_max": top * i // 16, "table_n_max": top} for i in range(10, 17)] for top in tops
        ]

    def check_values(self, parameters: Parameters) -> None:
        require_range("delta_phi", parameters["delta_phi"], *fields.DELTA_PHI)
        require_range("n_max", parameters["n_max"], int(self.tail), fields.MOST_N, whole=True)
        if (lowest := 2 * parameters["delta_phi"] + parameters.get("gamma0", self.study.gamma0)) <= 0:
            raise InputError(f"Δ0 = 2Δφ + γ0 = {lowest:.6g}, but a dimension must be positive")
        for name in parameters:
            if name.endswith("_dimension"):
                fields.dimension(parameters[name])

    def check_names(self, parameters: Parameters) -> None:
        super().check_names(parameters)
        added = {self.study.tune, *self.study.fix, *self.study.hold} - set(self.standard())
        if (excess := len(added) - len(self.study.solve_for)) != 0:
            raise fields.SettingError(
                ("solve_for",),
                f"the system is {'over' if excess > 0 else 'under'}determined: it gains {len(added)} "
                f"input(s) and gives up {len(self.study.solve_for)}. Name one input here for each unknown "
                "that is tuned, fixed or held",
            )
