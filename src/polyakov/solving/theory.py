"""The interface of a theory: all that stepping, analysis, figures and the workflow know of one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import ClassVar, NamedTuple, Self

import numpy as np

from polyakov.base.errors import InputError
from polyakov.base.fields import DELTA_PHI, SettingError
from polyakov.diagrams.rule_set import RuleSet
from polyakov.solving.branch.step import Step
from polyakov.solving.model import Model, Operator, Values, Variable
from polyakov.solving.path import Move, Segment, expand_path
from polyakov.solving.problem import Problem
from polyakov.solving.study import Study
from polyakov.tables.cache import TableSource
from polyakov.tables.interpolant import Interpolant
from polyakov.tables.spec import Spec

Columns = dict[str, np.ndarray]
_KEPT_MODELS, _KEPT_TABLES = 4, 16


class Truncation(NamedTuple):
    n_max: int
    table_n_max: int  # the tables hold rules up to here, so that a ladder of truncations shares them


class Output(NamedTuple):
    """A figure or table that a study can ask for, made by the function `name` of `module`."""

    name: str
    module: str
    caption: str
    tune: str | None = None  # only for studies that tune this


class Theory(ABC):
    """A study's settings, as sum rules to solve. A subclass writes the first four methods."""

    Settings: ClassVar[type[Study]]
    rule_sets: ClassVar[tuple[type[RuleSet], ...]] = ()  # those that its own folder defines
    externals: Mapping[str, str] = {"delta_phi": r"\Delta_\phi"}  # inputs that choose the rules, with symbols
    families: Mapping[str, str] = {"double": "O"}  # of operators, with symbols; the main tower is the first
    columns: Mapping[str, str] = {"dimension": r"\Delta", "coefficient": "a"}  # that a table of it shows
    scouting = Truncation(8, 16)  # at which n_max = inf follows the branch
    free_mark = r"\mathrm{free}"  # the superscript of a free value
    cross_ratio = ("z", 1.0)  # of a correlator: its name, and the top of its range from 0
    start_advice = "the spectrum that the search starts from"  # completes "no root lies near …"
    fold_advice = "A study with `arclength` steps can go round the fold"
    delta_phi_range: tuple[float, float] = DELTA_PHI
    has_spectrum = True  # False if a step need not have operators
    has_tower = True  # near its free values. The figures and tables that serve any theory need both
    figures: tuple[Output, ...] = ()  # besides those that serve any theory
    reports: tuple[Output, ...] = ()  # tables, likewise

    @abstractmethod
    def inputs(self) -> Values:
        """The usual inputs, at the study's values and before any swap."""

    @abstractmethod
    def variables(self, inputs: Values) -> list[Variable]:
        """Every dimension and coefficient, given or unknown."""

    @abstractmethod
    def tables(self, inputs: Values) -> Mapping[str, Spec]:
        """The tables that the model needs, under names of the theory's choice."""

    @abstractmethod
    def model(self, inputs: Values, tables: Mapping[str, Interpolant]) -> Model:
        """It may depend on `inputs` only through the externals."""

    def routes(self, goal: Values) -> list[list[Values]]:
        """Lists of waypoints that end at the usual inputs `goal`. The first has a root near free values."""
        return [[goal | {v.name: v.free for v in self.variables(goal) if v.name in goal}, goal]]

    def ladders(self, inputs: Values) -> list[list[Truncation]]:
        """For n_max = inf: rising truncations, in stages that each need a larger table."""
        return []

    def starts(self, inputs: Values) -> dict[str, Values]:
        """Named points to minimise the loss from, in place of following a branch."""
        return {}

    def answer(self, move: Move) -> Step | None:
        """The step at `move`, for a theory that finds it by other means than following a root."""
        return None

    def finished(self, step: Step) -> Step:
        """A step along a branch, with what the theory adds to it, such as other truncations' results."""
        return step

    def correlators(self, inputs: Values, spectrum: list[Operator], z: np.ndarray) -> dict[str, Columns]:
        """By channel, G as the column `value` at each cross-ratio, and what says how good it is."""
        raise InputError("this study's conformal blocks are not known, so it has no correlator")

    def bounded(self) -> str | None:
        """If the study asks for bounds: the input that places the operator whose coefficient they limit."""
        return None

    def check(self, inputs: Values) -> None:
        """Refuse inputs outside the supported range."""
        return None

    # The rest serves every theory as it stands.

    def __init__(
        self, study: Study, source: TableSource | None, truncation: Truncation | None = None
    ) -> None:
        """Without a `source` of tables, a theory can be checked and drawn, but not solved."""
        n_max = getattr(study, "n_max", 0)
        self.study, self.infinite = study, n_max == "inf"
        self.source = source if source is None or truncation else lru_cache(_KEPT_TABLES)(source)
        self.truncation = truncation or (self.scouting if self.infinite else Truncation(n_max, n_max))
        self._models: dict[tuple, Model] = {}

    def truncated(self, truncation: Truncation) -> Self:
        return type(self)(self.study, self.source, truncation)

    def at(self, value: float | None) -> Self:
        """The theory where the tuned input has `value`: another one only if the truncation is tuned."""
        if value is None or self.study.tune != "n_max":
            return self
        return self.truncated(Truncation(int(value), int(value)))

    @cached_property
    def named(self) -> dict[str, Variable]:
        """The variables, under their own names and their aliases."""
        variables = self.variables(self.inputs())
        return {v.name: v for v in variables} | {v.alias.name: v for v in variables if v.alias}

    def resolve(self, name: str, value: float = 1.0) -> tuple[str, float]:
        """The model's own name and value for an input."""
        variable = self.named.get(name)
        if variable is None or variable.alias is None or variable.name == name:
            return name, value
        if variable.alias.squared and value < 0:
            raise InputError(f"{name} is the square of a real OPE coefficient, and cannot be {value:g}")
        return variable.name, math.sqrt(value) if variable.alias.squared else value

    @property
    def tuned(self) -> str:
        return self.resolve(self.study.tune)[0]

    def symbol(self, name: str) -> str:
        """The TeX of an input, variable or column, which both LaTeX and Matplotlib read."""
        if (variable := self.named.get(name)) and name not in self.externals:
            return variable.alias.symbol if variable.alias and variable.name != name else variable.symbol
        return {"n_max": r"n_\mathrm{max}", **Theory.columns, **self.columns, **self.externals}[name]

    def axis(self) -> tuple[str, float]:
        """The symbol on a figure's horizontal axis, and what to add to the tuned value there."""
        return self.symbol(self.study.tune), 0.0

    def label(self) -> str | None:
        """What tells this study from others in a legend, if its name does not."""
        return None

    def given(self, value: float) -> Values:
        """Every input, with the tuned one at `value`."""
        study, inputs = self.study, self.inputs()
        inputs |= dict(self.resolve(*entry) for entry in [*study.fix.items(), (study.tune, value)])
        if held := [self.resolve(name)[0] for name in study.hold]:
            inputs |= {v.name: v.free for v in self.variables(inputs) if v.name in held}
        dropped = ["n_max", *(self.resolve(name)[0] for name in study.solve_for)]
        return {name: x for name, x in inputs.items() if name not in dropped}

    def problem(self, inputs: Values) -> Problem:
        assert self.source is not None
        specs = self.tables(inputs)
        key = (*(inputs[name] for name in self.externals), *specs.values())
        model = self._models.pop(key, None)
        if model is None:
            model = self.model(inputs, {name: self.source(spec) for name, spec in specs.items()})
        self._models = dict([*self._models.items(), (key, model)][-_KEPT_MODELS:])
        return Problem(model, {name: inputs[name] for name in model.position if name in inputs})

    @cached_property
    def moves(self) -> list[Move]:
        """With no path, a study is the one point that its inputs give."""
        if self.study.path:
            return expand_path(self.study.path)
        values = self.inputs() | {"n_max": self.truncation.n_max}
        if self.tuned not in values:
            raise SettingError(("path",), f"a path is needed to tune {self.study.tune}")
        return expand_path([Segment.parse(values[self.tuned])])
