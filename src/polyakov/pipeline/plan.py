"""Which files the workflow makes, and what each job reads."""

import json
from functools import cache, lru_cache
from typing import NamedTuple

from polyakov.base.errors import InputError
from polyakov.base.fields import MOST_CHAINED_JOBS
from polyakov.base.numerals import spell
from polyakov.base.rows import Json
from polyakov.config.settings import Settings, ensemble_theory
from polyakov.solving.path import Move
from polyakov.solving.study import ComputedStudy, Ensemble
from polyakov.solving.theory import Theory
from polyakov.tables.spec import Spec


class Job(NamedTuple):
    moves: list[Move]
    after: str | None  # the job whose file holds the step that this one leaves from


@lru_cache(maxsize=4 * MOST_CHAINED_JOBS)  # each is asked for several times
def _tables(theory: Theory, value: float) -> list[Spec]:
    inputs = theory.given(value)
    stages = [theory.truncated(ladder[0]) for ladder in theory.ladders(inputs) if theory.infinite]
    return [spec for stage in [theory.at(value), *stages] for spec in stage.tables(inputs).values()]


def tables_at(theory: Theory, values: list[float]) -> list[Spec]:
    """The tables that it takes to solve at these values of the tuned input."""
    return list(dict.fromkeys(spec for value in values for spec in _tables(theory, value)))


def batch_file(study: str, n_max: str, f_ref: str) -> str:
    return f"results/{study}/ensemble/n_max_{n_max}/f_ref_{f_ref}.npz"


def as_text(value: Json) -> str:
    """JSON with no "<", because Snakemake's report copies `params` into a script tag unescaped."""
    return json.dumps(value).replace("<", "\\u003c")


class Plan:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.theories = settings, settings.theories
        self.jobs, self.member = cache(self._jobs), cache(self._member)

    def _jobs(self, study: str) -> dict[str, Job]:
        """Runs of up to `steps_per_job` moves, each named by its last."""
        theory = self.theories[study]
        runs: list[list[Move]] = []
        for move in theory.moves:
            if runs and len(runs[-1]) < theory.study.steps_per_job and runs[-1][-1].name == move.after:
                runs[-1].append(move)
            else:
                runs.append([move])
        owner = {move.name: run[-1].name for run in runs for move in run}
        return {run[-1].name: Job(run, owner.get(run[0].after or "")) for run in runs}

    def step_files(self, study: str) -> list[str]:
        return [f"results/{study}/steps/{name}.json" for name in self.jobs(study)]

    def step_tables(self, study: str, step: str) -> list[Spec]:
        theory, job = self.theories[study], self.jobs(study)[step]
        earlier = [] if job.after is None else self.jobs(study)[job.after].moves
        moves = [move for move in earlier if move.name == job.moves[0].after] + job.moves
        values = [move.value for move in moves if move.value is not None]
        return tables_at(theory, values or [theory.moves[0].value or 0.0])

    def study(self, study: str) -> str:
        return as_text(self.theories[study].study.numerical())

    def modules(self, *studies: str) -> list[str]:
        """Where the theories of these studies are defined."""
        return [type(self.theories[study]).__module__ for study in studies]

    def drawn(self, study: str) -> list[str]:
        """The studies in a figure: its own, then those overlaid."""
        return list(dict.fromkeys([study, *self.theories[study].study.overlay]))

    def ensemble(self, study: str) -> Ensemble:
        if (ensemble := self.theories[study].study.ensemble) is None:
            raise InputError(f"the study {study} has no `ensemble`")
        return ensemble

    def batches(self, study: str) -> list[tuple[str, str]]:
        """The n_max and f_ref of each job of the ensemble, as its file spells them."""
        theory, ensemble = self.theories[study], self.ensemble(study)
        own = theory.truncation.n_max if isinstance(theory.study, ComputedStudy) else "own"
        sizes: list[Json] = ensemble.n_max or [own]
        return [(str(n_max), spell(f_ref)) for n_max in sizes for f_ref in ensemble.f_ref]

    def _member(self, study: str, n_max: str) -> Theory:
        return ensemble_theory(self.theories[study], None if n_max == "own" else int(n_max))

    def ensemble_tables(self, study: str, n_max: str) -> list[Spec]:
        ensemble = self.ensemble(study)
        return tables_at(self.member(study, n_max), [ensemble.start, ensemble.at])

    def study_targets(self, name: str) -> list[str]:
        study = self.theories[name].study
        ensemble = [] if study.ensemble is None else ["ensemble"]
        files = [f"{table}.csv" for table in ["spectrum", *study.tables, *ensemble]]
        files += [f"{figure}.{suffix}" for figure in [*study.figures, *ensemble] for suffix in ("pdf", "png")]
        # Snakemake would not miss the rest, once deleted.
        batches = [batch_file(name, *batch) for batch in self.batches(name)] if ensemble else []
        return [f"results/{name}/{file}" for file in files] + self.step_files(name) + batches

    def targets(self) -> list[str]:
        files = ["settings.yaml", "versions.csv"] + ["comparison.csv"] * self.settings.compare_with_paper
        studies = [target for name in self.settings.run for target in self.study_targets(name)]
        return [f"results/{file}" for file in files] + studies
