"""The recipe of each job: a method for each rule, whose arguments are the rule's wildcards."""

from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path

from polyakov.base.errors import InputError
from polyakov.base.rows import Json
from polyakov.config.settings import STEPS_ONLY
from polyakov.output import catalogue
from polyakov.pipeline.plan import Plan, batch_file
from polyakov.pipeline.recipe import Entry, Recipe
from polyakov.tables.spec import FileSpec, Spec
from polyakov.theories import PAPER, table_named


def _files(study: str, *names: str) -> list[str]:
    return [f"results/{study}/{name}" for name in names]


class Recipes:
    def __init__(self, plan: Plan, scripts: Path, own_tables: Mapping[str, str]) -> None:
        """`own_tables` has the hash of each study's own table."""
        self.plan, self._scripts, self._own_tables = plan, scripts, own_tables
        # What many jobs read is worked out once.
        self._fitted, self._chain = cache(self._fit_for), cache(self._steps)
        self._collected = cache(self.collect)

    def _script(self, name: str) -> Path:
        return self._scripts / f"{name}.py"

    def _numerical(self, study: str) -> dict[str, Json]:
        return self.plan.theories[study].study.numerical()

    def _settings(self, study: str, *more: str) -> dict[str, Json]:
        return self._numerical(study) | self.plan.theories[study].study.model_dump(include={"path", *more})

    def _entry(self, study: str, key: str, name: str) -> Entry:
        names = [*getattr(self.plan.theories[study].study, key), name]
        return Entry([key], name, names.index(name))

    def tabulate(self, table: str) -> Recipe:
        rules = type(table_named(table).rule_set)
        return Recipe(self._script("tabulate"), [rules.__module__], [f"results/tables/{table}.npz"])

    def fit(self, table: str, interpolation: str) -> Recipe:
        output = f"results/interpolants/{table}.{interpolation}.npz"
        return Recipe(self._script("fit"), [], [output], [self.tabulate(table)])

    def read_own_table(self, study: str) -> Recipe:
        if study not in self._own_tables:
            raise InputError(f"the study {study} has no `table` of its own")
        given = {"study": self._numerical(study), "content": self._own_tables[study]}
        return Recipe(
            self._script("read_own_table"),
            self.plan.modules(study),
            _files(study, "own_table.npz"),
            [],
            given,
        )

    def fit_own_table(self, study: str, interpolation: str) -> Recipe:
        outputs = _files(study, f"own_table.{interpolation}.npz")
        return Recipe(self._script("fit"), [], outputs, [self.read_own_table(study)])

    def _fit_for(self, spec: Spec, study: str) -> Recipe:
        if isinstance(spec, FileSpec):
            return self.fit_own_table(study, spec.interpolation)
        return self.fit(spec.name, spec.interpolation)

    def _interpolants(self, specs: Iterable[Spec], study: str = "") -> list[Recipe]:
        return sorted({self._fitted(spec, study) for spec in specs}, key=lambda recipe: recipe.outputs[0])

    def _steps(self, study: str) -> dict[str, Recipe]:
        steps: dict[str, Recipe] = {}
        modules, numerical = self.plan.modules(study), self._numerical(study)
        for (name, job), file in zip(self.plan.jobs(study).items(), self.plan.step_files(study), strict=True):
            inputs = [] if job.after is None else [steps[job.after]]
            inputs += self._interpolants(self.plan.step_tables(study, name), study)
            given = {"study": numerical, "moves": job.moves}
            entries = [
                Entry(["path"], move.value, move.value) for move in job.moves if move.value is not None
            ]
            steps[name] = Recipe(
                self._script("step"), modules, [file], inputs, given, {study: numerical}, entries
            )
        return steps

    def step(self, study: str, step: str) -> Recipe:
        if step not in self._chain(study):
            raise InputError(
                f"no job of the study {study} ends at {step}: see its `path` and `steps_per_job`"
            )
        return self._chain(study)[step]

    def collect(self, study: str) -> Recipe:
        outputs = _files(study, "steps.json", "spectrum.csv", "spectrum.wl", "spectrum.tex", "summary.txt")
        inputs = list(self._chain(study).values())
        inputs += [self.read_own_table(study)] if study in self._own_tables else []
        given, settings = {"study": self._numerical(study)}, {study: self._settings(study, "steps_per_job")}
        return Recipe(self._script("collect"), self.plan.modules(study), outputs, inputs, given, settings)

    def study_table(self, study: str, kind: str) -> Recipe:
        return Recipe(
            self._script("study_table"),
            [
                catalogue.pick(kind, catalogue.tables(self.plan.theories[study])).module,
                *self.plan.modules(study),
            ],
            _files(study, f"{kind}.csv", f"{kind}.tex", f"{kind}.wl"),
            [self._collected(study)],
            {"study": self._numerical(study)},
            {study: self._settings(study)},
            [self._entry(study, "tables", kind)],
        )

    def figure(self, study: str, figure: str) -> Recipe:
        drawn, offered = self.plan.drawn(study), catalogue.figures(self.plan.theories[study])
        return Recipe(
            self._script("figure"),
            [catalogue.pick(figure, offered).module, *self.plan.modules(*drawn)],
            _files(study, f"{figure}.pdf", f"{figure}.png"),
            list(map(self._collected, drawn)),
            {"studies": [(name, self._numerical(name)) for name in drawn]},
            {name: self._settings(name) for name in drawn} | {study: self._settings(study, "overlay")},
            [self._entry(study, "figures", figure)],
        )

    def _member(self, study: str, n_max: str, *left_out: str) -> tuple[dict[str, Json], dict[str, Json]]:
        """What an ensemble's job is given, and which of the study's settings that stands for."""
        ensemble = self.plan.ensemble(study)
        member = self.plan.member(study, n_max).study.numerical()
        unused = [*STEPS_ONLY, *["n_max"] * bool(ensemble.n_max)]
        used = {key: x for key, x in member.items() if key not in unused}
        own = {"ensemble": ensemble.model_dump(exclude=set(left_out))}
        return {"study": member | own}, {study: used | own}

    def ensemble(self, study: str, n_max: str, f_ref: str) -> Recipe:
        inputs = self._interpolants(self.plan.ensemble_tables(study, n_max), study)
        given, settings = self._member(study, n_max, "f_ref", "n_max")
        entries = [Entry(["ensemble", "f_ref"], float(f_ref), float(f_ref))]
        if self.plan.ensemble(study).n_max:
            entries.append(Entry(["ensemble", "n_max"], int(n_max), int(n_max)))
        outputs = [batch_file(study, n_max, f_ref)]
        return Recipe(
            self._script("ensemble"), self.plan.modules(study), outputs, inputs, given, settings, entries
        )

    def _from_ensemble(self, script: str, study: str, *names: str) -> Recipe:
        inputs = [self.ensemble(study, *batch) for batch in self.plan.batches(study)]
        top = str(max(self.plan.ensemble(study).n_max, default="own"))  # it has every variable
        outputs = _files(study, *names)
        return Recipe(
            self._script(script), self.plan.modules(study), outputs, inputs, *self._member(study, top)
        )

    def ensemble_statistics(self, study: str) -> Recipe:
        names = ("ensemble.csv", "ensemble.tex", "ensemble_members.csv")
        return self._from_ensemble("ensemble_statistics", study, *names)

    def ensemble_figure(self, study: str) -> Recipe:
        return self._from_ensemble("ensemble_figure", study, "ensemble.pdf", "ensemble.png")

    def compare_with_paper(self) -> Recipe:
        inputs = self._interpolants(import_module(PAPER).paper_tables())
        return Recipe(self._script("compare_with_paper"), [PAPER], ["results/comparison.csv"], inputs)

    def of_study(self, name: str) -> list[Recipe]:
        """The last recipes of a study, which lead back to all its others."""
        study = self.plan.theories[name].study
        recipes = [self._collected(name), *(self.figure(name, figure) for figure in study.figures)]
        recipes += [self.study_table(name, kind) for kind in study.tables]
        if study.ensemble is not None:
            recipes += [self.ensemble_statistics(name), self.ensemble_figure(name)]
        return recipes
