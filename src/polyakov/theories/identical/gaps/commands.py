"""The questions of `gap-bound` and `ope-bound`."""

from polyakov.analysis.sweep import Answer, ask, spectrum_rows
from polyakov.base.errors import InputError, NoRootError
from polyakov.base.rows import Json, Row
from polyakov.solving.branch.step import Step
from polyakov.solving.solvers.result import Status
from polyakov.solving.theory import Theory
from polyakov.theories import checked_theory
from polyakov.theories.identical.functional import Request
from polyakov.theories.identical.gaps.theory import Gaps


def bounds(system: str, settings: Json) -> Answer:
    """The bounds; or, where there is one, the optimum's spectrum or the functional behind it."""
    request, settings = Request.taken_from(settings)
    if request and settings["spectrum"]:
        raise InputError("ask for the spectrum or for the functional, not for both at once")

    def rows_of(theory: Theory, step: Step) -> list[Row]:
        assert isinstance(theory, Gaps) and step.value is not None
        if step.status != Status.CONVERGED:
            raise NoRootError(step.note)
        if step.operators:
            return spectrum_rows(theory, step)
        inputs, note = theory.given(step.value), step.note
        if request and (proof := theory.verdict(inputs).proof):
            field, n_max = theory.fields(inputs)[proof.rules], theory.truncation.n_max
            rows = request.rows(field, inputs["delta_phi"], n_max, proof.weights)
            return [row | {"rules": proof.rules, "note": note} for row in rows]
        if request or settings["spectrum"]:
            lacking = f"there is no {'functional' if request else 'optimum'} to show"
            note = f"{note}; {lacking}" if note else f"the lower bound is the trivial one, so {lacking}"
        return [step.checks | {"note": note}]

    return ask(settings, lambda keys: checked_theory(keys | {"system": system}), rows_of)
