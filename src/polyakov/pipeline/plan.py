"""Which files the workflow makes, and what each job reads and depends on.

A job's `params` are plain text: Snakemake reruns a job when text changes, but not when an object does.
"""

import hashlib
import json
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from polyakov.base.numerals import spell
from polyakov.base.rows import Json
from polyakov.pipeline.settings import Settings, ensemble_theory
from polyakov.solving.path import Move
from polyakov.solving.study import ComputedStudy
from polyakov.solving.theory import Theory
from polyakov.tables.spec import FileSpec, Spec
from polyakov.theories import PAPER


class Job(NamedTuple):
    moves: list[Move]
    after: str | None  # the job whose file holds the step that this one leaves from


def interpolant_path(spec: Spec, study: str = "") -> str:
    """Computed tables are shared between studies."""
    folder = study if isinstance(spec, FileSpec) else "interpolants"
    return f"results/{folder}/{spec.name}.{spec.interpolation}.npz"


def paper_tables() -> list[str]:
    return list(map(interpolant_path, import_module(PAPER).paper_tables()))


def as_text(value: Json) -> str:
    """JSON with no "<", because Snakemake's report copies `params` into a script tag unescaped."""
    return json.dumps(value).replace("<", "\\u003c")


class Plan:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.theories = settings, settings.theories
        self.jobs = cache(self._jobs)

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

    def _interpolants(self, study: str, theory: Theory, values: list[float]) -> list[str]:
        specs: list[Spec] = []
        for value in values:
            inputs = theory.given(value)
            stages = [theory.truncated(ladder[0]) for ladder in theory.ladders(inputs) if theory.infinite]
            specs += [spec for stage in [theory.at(value), *stages] for spec in stage.tables(inputs).values()]
        return sorted({interpolant_path(spec, study) for spec in specs})

    def step_files(self, study: str) -> list[str]:
        return [f"results/{study}/steps/{name}.json" for name in self.jobs(study)]

    def step_inputs(self, study: str, step: str) -> dict[str, list[str]]:
        theory, job = self.theories[study], self.jobs(study)[step]
        before = (
            []
            if job.after is None
            else [m for m in self.jobs(study)[job.after].moves if m.name == job.moves[0].after]
        )
        values = [move.value for move in before + job.moves if move.value is not None]
        return {
            "previous": [f"results/{study}/steps/{job.after}.json"] * len(before),
            "tables": self._interpolants(study, theory, values or [theory.moves[0].value or 0.0]),
        }

    def moves(self, study: str, step: str) -> str:
        return as_text(self.jobs(study)[step].moves)

    def study(self, study: str) -> str:
        return as_text(self.theories[study].study.numerical())

    def own_table_hash(self, study: str) -> str:
        (spec,) = self.theories[study].tables({}).values()
        assert isinstance(spec, FileSpec)
        return hashlib.sha256(Path(spec.path).read_bytes()).hexdigest()

    def modules(self, *studies: str) -> list[str]:
        """Where the theories of these studies are defined."""
        return [type(self.theories[study]).__module__ for study in studies]

    def drawn(self, study: str) -> list[str]:
        """The studies in a figure: its own, then those overlaid."""
        return list(dict.fromkeys([study, *self.theories[study].study.overlay]))

    def ensemble_files(self, study: str) -> list[str]:
        theory = self.theories[study]
        assert theory.study.ensemble is not None
        own = theory.truncation.n_max if isinstance(theory.study, ComputedStudy) else "own"
        sizes: list[Json] = theory.study.ensemble.n_max or [own]
        weights = theory.study.ensemble.f_ref
        return [
            f"results/{study}/ensemble/n_max_{n}/f_ref_{spell(f_ref)}.npz" for n in sizes for f_ref in weights
        ]

    def _member(self, study: str, n_max: str) -> Theory:
        return ensemble_theory(self.theories[study], None if n_max == "own" else int(n_max))

    def ensemble_top(self, study: str) -> str:
        """The study at its ensemble's largest truncation, which has every variable."""
        ensemble = self.theories[study].study.ensemble
        assert ensemble is not None
        return self.ensemble(study, str(max(ensemble.n_max, default="own")))

    def ensemble_tables(self, study: str, n_max: str) -> list[str]:
        ensemble = self.theories[study].study.ensemble
        assert ensemble is not None
        return self._interpolants(study, self._member(study, n_max), [ensemble.start, ensemble.at])

    def ensemble(self, study: str, n_max: str) -> str:
        """The study and its ensemble, without the lists that the wildcards run over."""
        ensemble = self.theories[study].study.model_dump(
            include={"ensemble"}, exclude={"ensemble": {"f_ref", "n_max"}}
        )
        return as_text(self._member(study, n_max).study.numerical() | ensemble)

    def targets(self) -> list[str]:
        files = ["settings.yaml", "versions.csv"] + ["comparison.csv"] * self.settings.compare_with_paper
        kept: list[str] = []
        for name in self.settings.run:
            study = self.theories[name].study
            ensemble = [] if study.ensemble is None else ["ensemble"]
            files += [f"{name}/{table}.csv" for table in ["spectrum", *study.tables, *ensemble]]
            files += [
                f"{name}/{figure}.{suffix}"
                for figure in [*study.figures, *ensemble]
                for suffix in ("pdf", "png")
            ]
            # Snakemake would not miss these, nor notice that they are stale, once they are deleted.
            kept += self.step_files(name) + (self.ensemble_files(name) if ensemble else [])
        return [f"results/{file}" for file in files] + kept
