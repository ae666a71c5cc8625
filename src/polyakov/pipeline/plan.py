"""Which files the workflow makes, and what each job reads and depends on.

A job's `params` are plain text: Snakemake reruns a job when text changes, but not when an object does.
"""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from polyakov.base.numerals import spell
from polyakov.pipeline.settings import Settings, ensemble_system
from polyakov.solving.path import Move
from polyakov.solving.study import CustomStudy
from polyakov.tables.spec import TableSpec
from polyakov.theories import System
from polyakov.theories.identical.rules import boson_rules

PAPER_TABLE = TableSpec.covering(boson_rules(1, 8))  # all that the comparison with the paper needs


class Job(NamedTuple):
    moves: list[Move]
    after: str | None  # the job whose file holds the step that this one leaves from


def interpolant_path(spec: TableSpec) -> str:
    return f"results/interpolants/{spec.name}.{spec.interpolation}.npz"


def as_text(value: Any) -> str:
    """JSON with no "<", because Snakemake's report copies `params` into a script tag unescaped."""
    return json.dumps(value).replace("<", "\\u003c")


class Plan:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.systems = settings, settings.systems
        self.jobs = cache(self._jobs)

    def _jobs(self, study: str) -> dict[str, Job]:
        """Runs of up to `steps_per_job` moves, each named by its last."""
        system = self.systems[study]
        runs: list[list[Move]] = []
        for move in system.moves:
            if runs and len(runs[-1]) < system.study.steps_per_job and runs[-1][-1].name == move.after:
                runs[-1].append(move)
            else:
                runs.append([move])
        owner = {move.name: run[-1].name for run in runs for move in run}
        return {run[-1].name: Job(run, owner.get(run[0].after or "")) for run in runs}

    def _interpolants(
        self, study: str, system: System, values: list[float], ladders: bool = False
    ) -> list[str]:
        if isinstance(system.study, CustomStudy):
            return [f"results/{study}/own_table.{system.study.interpolation}.npz"]
        inputs = [system.parameters(value) for value in values]
        inputs += [
            ladder[0] for one in inputs if ladders and system.infinite for ladder in system.ladders(one)
        ]
        return sorted({interpolant_path(spec) for one in inputs for spec in system.table_specs(one)})

    def step_files(self, study: str) -> list[str]:
        return [f"results/{study}/steps/{name}.json" for name in self.jobs(study)]

    def step_inputs(self, study: str, step: str) -> dict[str, list[str]]:
        system, job = self.systems[study], self.jobs(study)[step]
        before = (
            []
            if job.after is None
            else [m for m in self.jobs(study)[job.after].moves if m.name == job.moves[0].after]
        )
        values = [move.value for move in before + job.moves if move.value is not None]
        return {
            "previous": [f"results/{study}/steps/{job.after}.json"] * len(before),
            "tables": self._interpolants(
                study, system, values or [system.moves[0].value or 0.0], ladders=True
            ),
        }

    def moves(self, study: str, step: str) -> str:
        return as_text(self.jobs(study)[step].moves)

    def study(self, study: str) -> str:
        return as_text(self.systems[study].study.numerical())

    def own_table(self, study: str) -> dict[str, Any]:
        return self.systems[study].study.model_dump(
            include={"table", "columns", "tolerance", "interpolation"}
        )

    def own_table_hash(self, study: str) -> str:
        return hashlib.sha256(Path(self.own_table(study)["table"]).read_bytes()).hexdigest()

    def drawn(self, study: str) -> list[str]:
        """The studies in a figure: its own, then those overlaid."""
        return list(dict.fromkeys([study, *self.systems[study].study.overlay]))

    def ensemble_files(self, study: str) -> list[str]:
        system = self.systems[study]
        assert system.study.ensemble is not None
        sizes: list[Any] = system.study.ensemble.n_max or [system.standard().get("n_max", "own")]
        weights = system.study.ensemble.f_ref
        return [
            f"results/{study}/ensemble/n_max_{n}/f_ref_{spell(f_ref)}.npz" for n in sizes for f_ref in weights
        ]

    def _member(self, study: str, n_max: str) -> System:
        return ensemble_system(self.systems[study], None if n_max == "own" else int(n_max))

    def ensemble_tables(self, study: str, n_max: str) -> list[str]:
        ensemble = self.systems[study].study.ensemble
        assert ensemble is not None
        return self._interpolants(study, self._member(study, n_max), [ensemble.start, ensemble.at])

    def ensemble(self, study: str, n_max: str) -> str:
        """The study and its ensemble, without the lists that the wildcards run over."""
        ensemble = self.systems[study].study.model_dump(
            include={"ensemble"}, exclude={"ensemble": {"f_ref", "n_max"}}
        )
        return as_text(self._member(study, n_max).study.numerical() | ensemble)

    def targets(self) -> list[str]:
        files = ["settings.yaml", "versions.csv"] + ["comparison.csv"] * self.settings.compare_with_paper
        kept: list[str] = []
        for name in self.settings.run:
            study = self.systems[name].study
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
