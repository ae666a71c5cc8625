"""What stepping, extrapolation and ensembles need to know about any system."""

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache

from polyakov.base.errors import InputError
from polyakov.base.fields import SettingError, nearest
from polyakov.base.numerals import spell
from polyakov.solving.model import Model, Variable
from polyakov.solving.path import Move, Segment, expand_path
from polyakov.solving.problem import Problem
from polyakov.solving.study import Study
from polyakov.tables.spec import TableSpec

# Inputs by name: given variables, and the `structural` numbers that choose the model itself.
Parameters = dict[str, float]


class System(ABC):
    structural: tuple[str, ...] = ()
    finest_cut = 1e-4  # of a step in a structural number, where every attempt costs new tables
    infinite = False  # whether each step is extrapolated in n_max

    def __init__(self, study: Study) -> None:
        self.study = study
        self._models = lru_cache(maxsize=4)(lambda key: self.build_model(dict(key)))

    @abstractmethod
    def standard(self) -> Parameters:
        """The usual inputs, at the study's values and before any swap."""

    @abstractmethod
    def variables(self, parameters: Parameters) -> list[Variable]: ...

    @abstractmethod
    def build_model(self, parameters: Parameters) -> Model: ...

    @abstractmethod
    def routes(self, standard: Parameters) -> list[list[Parameters]]:
        """Lists of waypoints that end at `standard`. At the first, the free values are nearly a root."""

    def table_specs(self, parameters: Parameters) -> list[TableSpec]:
        return []

    def check_values(self, parameters: Parameters) -> None:
        """Refuse inputs outside the supported range."""
        return None

    def ladders(self, parameters: Parameters) -> list[list[Parameters]]:
        """For n_max = inf: rising truncations, in stages that each need a larger table."""
        return []

    def variable(self, name: str, value: float) -> tuple[str, float]:
        """The model's own name and value for an input."""
        return name, value

    def model_key(self, parameters: Parameters) -> Parameters:
        return {name: parameters[name] for name in self.structural if name in parameters}

    def parameters(self, value: float) -> Parameters:
        """Every input, with the tuned one at `value`."""
        study, inputs = self.study, self.standard()
        inputs |= dict(self.variable(*entry) for entry in [*study.fix.items(), (study.tune, value)])
        if study.hold:
            inputs |= {v.name: v.free for v in self.variables(inputs) if v.name in study.hold}
        return {name: given for name, given in inputs.items() if name not in study.solve_for}

    def problem(self, parameters: Parameters) -> Problem:
        model = self._models(tuple(self.model_key(parameters).items()))
        return Problem(model, {name: parameters[name] for name in model.names if name in parameters})

    @cached_property
    def moves(self) -> list[Move]:
        """With no path, a study is the one point that its inputs give."""
        if self.study.path:
            return expand_path(self.study.path)
        if self.study.tune not in self.standard():
            raise SettingError(("path",), f"a path is needed to tune {self.study.tune}")
        return expand_path([Segment.parse(self.standard()[self.study.tune])])

    def _check_move(self, value: float) -> None:
        try:
            self.check_values(self.parameters(value))
        except SettingError:
            raise
        except InputError as error:
            where = f"at {self.study.tune} = {spell(value)}, " if self.study.path else ""
            raise SettingError(("path",) if self.study.path else (), f"{where}{error}") from None

    def check_names(self, parameters: Parameters) -> None:
        study, names = self.study, [variable.name for variable in self.variables(parameters)]
        tunable = names + [name for name in ("delta_phi", "n_max") if name in parameters]
        swappable = [name for name in self.standard() if name in names and name not in self.structural]
        groups = {"tune": ([study.tune], tunable), "fix": (study.fix, names), "hold": (study.hold, names)}
        seen = set()
        for key, (given, valid) in (groups | {"solve_for": (study.solve_for, swappable)}).items():
            for name in (self.variable(name, 1.0)[0] for name in given):
                if name not in valid:
                    raise SettingError((key,), f"{name!r} cannot be used here. {nearest(name, valid)}")
                if name in seen:
                    raise SettingError((key,), f"{name!r} is named twice among tune, fix, hold and solve_for")
                seen.add(name)

    def check(self) -> None:
        """Everything that can be refused before any work is done."""
        tune, standard = self.study.tune, self.standard()
        self.check_names(standard)
        if tune == "n_max" and self.infinite:
            raise SettingError(("n_max",), "n_max cannot be both inf and tuned")
        for move in self.moves:
            if move.value is not None:
                self._check_move(move.value)
                if tune == "n_max":
                    self.check_names(standard | {tune: move.value})
            elif tune in self.structural or self.variable(tune, 1.0)[0] != tune:
                raise SettingError(("path",), f"arclength steps cannot tune {tune}")
