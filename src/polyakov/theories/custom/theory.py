"""A user's own sum rules as a system."""

import numpy as np

from polyakov.base.errors import InputError
from polyakov.base.fields import SettingError, nearest
from polyakov.solving.model import Model, Variable
from polyakov.solving.study import CustomStudy
from polyakov.solving.theory import Parameters, System
from polyakov.tables.interpolant import Interpolant
from polyakov.theories.custom.model import CustomRules, custom_variables


class CustomSystem(System):
    study: CustomStudy

    def __init__(self, study: CustomStudy, table: Interpolant | None) -> None:
        """Without its table, the system can only check the study."""
        super().__init__(study)
        self.table = table
        self._start = [(operator.dimension, operator.coefficient) for operator in study.start]

    def standard(self) -> Parameters:
        """The inputs that the study names, at their values in the starting spectrum."""
        given = {self.study.tune, *self.study.fix, *self.study.hold}
        return {variable.name: variable.free for variable in self.variables({}) if variable.name in given}

    def variables(self, parameters: Parameters) -> list[Variable]:
        return custom_variables(self._start, np.ones(len(self._start)))

    def build_model(self, parameters: Parameters) -> Model:
        assert self.table is not None
        for rule in self.study.identity:
            if rule not in self.table.rules:
                cause = f"{self.study.table} has no rule {rule!r}. {nearest(rule, self.table.rules)}"
                raise SettingError(("identity",), cause)
        identity = np.array([self.study.identity.get(rule, 0.0) for rule in self.table.rules])
        return CustomRules(self.table, identity, self._start)

    def routes(self, standard: Parameters) -> list[list[Parameters]]:
        return [[self.standard(), standard]]

    def check_values(self, parameters: Parameters) -> None:
        dimensions = [value for name, value in parameters.items() if name.startswith("dimension")]
        if min(dimensions, default=1) <= 0:
            raise InputError("a dimension must be positive")
        if self.table is not None:
            self.table.require(dimensions)

    def check_names(self, parameters: Parameters) -> None:
        if self.study.solve_for:
            raise SettingError(
                ("solve_for",), "with your own table, all that is not tuned, fixed or held is solved for"
            )
        super().check_names(parameters)
