"""A user's assumptions as cones of allowed operators, in the boson's rules and in the fermion's."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from polyakov.analysis.programs.cone import Cone, Place, Rules
from polyakov.analysis.programs.curve import Curve
from polyakov.analysis.programs.questions import Proof
from polyakov.base import fields
from polyakov.base.errors import InputError
from polyakov.base.fields import SettingError
from polyakov.base.numerals import spell
from polyakov.base.rows import Row
from polyakov.solving.branch.step import Step
from polyakov.solving.model import Alias, Kind, Model, Operator, Values, Variable
from polyakov.solving.path import Move
from polyakov.solving.solvers.result import Status
from polyakov.solving.theory import Output, Theory, Truncation
from polyakov.tables.cache import TableSource
from polyakov.tables.combination import continued_to_zero
from polyakov.tables.interpolant import Interpolant
from polyakov.tables.spec import Spec
from polyakov.theories.identical import blend
from polyakov.theories.identical.gaps.settings import GapStudy
from polyakov.theories.identical.model import rule_equations
from polyakov.theories.identical.rules import Field, IdenticalRules
from polyakov.theories.identical.settings import MOST_N
from polyakov.theories.identical.towers import towers

EXCLUDED = "no unitary theory has these gaps"


class Verdict(NamedTuple):
    columns: Row
    note: str
    proof: Proof | None  # of the bound that was asked for, or of the exclusion


class Gaps(Theory):
    """A subclass asks its question of the cones."""

    study: GapStudy
    has_spectrum = False
    figures = (Output("allowed", f"{__package__}.figures", "What the bounds allow, along the path."),)

    @abstractmethod
    def decide(self, cones: dict[str, Cone], inputs: Values) -> Verdict: ...

    def __init__(
        self, study: GapStudy, source: TableSource | None, truncation: Truncation | None = None
    ) -> None:
        super().__init__(study, source, truncation)
        self.towers = {tower.name: tower for tower in towers(study.group.field(), study.delta_phi)}
        self.channel = study.channel or ""
        self.families = {tower.family: f"O{tower.mark}" for tower in self.towers.values()}
        if study.group.group_size is not None:
            self.externals = {**self.externals, "N": "N"}
        self._last: tuple[Values, Verdict] | None = None
        self._rules = lru_cache(2)(self._curves)  # a scan of a gap or a dimension keeps them

    @staticmethod
    def gap_name(channel: str) -> str:
        return f"gap_{channel}" if channel else "gap"

    def inputs(self) -> Values:
        study, gaps = self.study, dict(self.study.gap)
        inputs = {"delta_phi": study.delta_phi}
        if (size := study.group.group_size) is not None:
            inputs["N"] = size
        inputs |= {self.gap_name(name): gaps.get(name, 0.0) for name in self.towers}
        return inputs | {f"allow{n}": delta for n, (_, delta) in enumerate(study.allow)}

    def variables(self, inputs: Values) -> list[Variable]:
        variables = []
        for name, tower in self.towers.items():
            symbol = rf"\Delta{tower.mark}_\mathrm{{gap}}"
            alias = Alias("gap", symbol) if name and name == self.channel else None
            variables.append(
                Variable(self.gap_name(name), Kind.DIMENSION, tower.family, 0, symbol, alias=alias)
            )
        for n, (name, _) in enumerate(self.study.allow):
            symbol = r"\Delta^\mathrm{isolated}_#"
            variables.append(Variable(f"allow{n}", Kind.DIMENSION, self.towers[name].family, n, symbol))
        return variables

    def _is_single(self, inputs: Values) -> bool:
        """Whether the field has one component, and so only its singlet."""
        return self.study.group.field(inputs.get("N")).symmetry.crossing[0][0] == 1

    def fields(self, inputs: Values) -> dict[str, Field]:
        """By the name of the rules."""
        return {
            name: Field(fermion=name == "fermion") if self._is_single(inputs) else own.field(inputs.get("N"))
            for name, own in self.study.rule_sets.items()
        }

    def isolated(self, inputs: Values) -> list[Place]:
        return [Place(name, inputs[f"allow{n}"], True) for n, (name, _) in enumerate(self.study.allow)]

    def tables(self, inputs: Values) -> Mapping[str, Spec]:
        size = (inputs["delta_phi"],), 2 * self.truncation.table_n_max
        heaviest = max([inputs.get("dimension", 0), *(place.delta for place in self.isolated(inputs))])
        kinds = [kind for field in self.fields(inputs).values() for kind in blend.kinds(field)]
        return {kind: self.study.table(IdenticalRules(kind, *size), heaviest) for kind in kinds}

    def model(self, inputs: Values, tables: Mapping[str, Interpolant]) -> Model:
        raise InputError("a bound under gaps has no solution to follow")

    def _curves(self, field: Field, delta_phi: float, specs: tuple[tuple[str, Spec], ...]) -> Rules:
        assert self.source is not None
        n_max = self.truncation.n_max
        mixed = blend.Blend(
            field, {kind: self.source(dict(specs)[kind]) for kind in blend.kinds(field)}, n_max
        )
        equations = rule_equations(field, towers(field, delta_phi), n_max)
        scales, identity = np.array([(equation.scale, equation.identity) for equation in equations]).T
        curves = {
            name: Curve([continued_to_zero(share) for share in mixed.shares(channel)], scales, delta_phi)
            for channel, name in zip(range(len(field.symmetry.channels)), self.towers, strict=False)
        }
        return Rules(curves, identity / scales, scales)

    def cones(self, inputs: Values) -> dict[str, Cone]:
        specs, cones = tuple(self.tables(inputs).items()), {}
        for name, field in self.fields(inputs).items():
            rules = self._rules(field, inputs["delta_phi"], specs)
            isolated = [place for place in self.isolated(inputs) if place.channel in rules.curves]
            cones[name] = Cone(rules, {own: inputs[self.gap_name(own)] for own in rules.curves}, isolated)
        return cones

    @np.errstate(all="ignore")  # a trial outside the table is NaN, and is rejected
    def verdict(self, inputs: Values) -> Verdict:
        """The last one is kept, since a command may ask for its functional next."""
        if self._last is None or self._last[0] != inputs:
            self._last = inputs, self.decide(self.cones(inputs), inputs)
        return self._last[1]

    def _with_spectrum(self, step: Step, proof: Proof) -> Step:
        if (root := proof.root()) is None:
            note = "the bound stands, but its optimum could not be polished to a root. Try another n_max"
            return replace(step, status=str(Status.NOT_CONVERGED)).noting(note)
        operators, weighted = [], sorted(zip(root.places, root.weights.tolist(), strict=True))
        for name, curve in proof.cone.rules.curves.items():
            own = [(x.delta, weight) for x, weight in weighted if x.channel == name and x.delta < math.inf]
            for n, (delta, weight) in enumerate(own):
                numbers = {"dimension": delta, "coefficient": weight / curve.length(delta)}
                operators.append(Operator(self.towers[name].family, n, numbers))
        if len(operators) < len(weighted):
            step = step.noting("the root also has a contact term, which is not listed: an operator at Δ = ∞")
        checks = step.checks | {"rules": proof.rules}
        return replace(step, operators=operators, residual=root.residual, checks=checks)

    def answer(self, move: Move) -> Step:
        assert move.value is not None
        inputs = self.given(move.value)
        columns, note, proof = self.verdict(inputs)
        step = Step(move.name, move.value, str(Status.CONVERGED), [], checks=columns, note=note)
        if not self._is_single(inputs):
            step = step.noting(self.study.group.require_positivity(inputs.get("N")))
        if self.study.spectrum and proof and not columns["excluded"]:
            return self._with_spectrum(step, proof)
        return step

    def label(self) -> str | None:
        symmetry = self.study.symmetry
        return symmetry if isinstance(symmetry, str) and self.study.tune != "N" else None

    def check(self, inputs: Values) -> None:
        study = self.study
        fields.require_range("n_max", self.truncation.n_max, 1, MOST_N)
        study.group.check_size(self.truncation.n_max, study.tune == "N")
        study.group.require_positivity(inputs.get("N"))
        if any(segment.arclength is not None for segment in study.path):
            raise SettingError(("path",), "a bound has no branch for arclength steps to follow")
        for variable in self.variables(inputs):
            fields.require_range(variable.name, inputs.get(variable.name, 0), 0, fields.LARGEST_DIMENSION)
        if self.towers[self.channel].channel and self._is_single(inputs):
            raise InputError(f"at N = {spell(inputs.get('N', 1))} the channel {self.channel} has no states")
