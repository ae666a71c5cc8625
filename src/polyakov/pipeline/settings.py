"""The whole config, checked before any job starts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from polyakov.base.errors import InputError
from polyakov.base.fields import MOST_CHAINED_JOBS, Location, Section, SettingError, nearest
from polyakov.base.storage import PathLike
from polyakov.output.figures.catalogue import FIGURES
from polyakov.output.tables import TABLES
from polyakov.pipeline.config_files import Sources
from polyakov.solving.study import CustomStudy, Names, parse_study
from polyakov.theories import System, make_system

STUDY_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"
_RESERVED = ("tables", "interpolants", "logs", "benchmark")


class _TopLevel(Section):
    studies: dict[str, Any] = {}
    run: Names = []
    compare_with_paper: bool = False


@dataclass(frozen=True)
class Settings:
    systems: dict[str, System]
    run: list[str]
    compare_with_paper: bool

    def as_config(self) -> dict[str, Any]:
        """Every setting, defaults included, in a form that reads back as a config."""
        studies = {name: system.study.model_dump(exclude_none=True) for name, system in self.systems.items()}
        run = [] if self.run == list(studies) else self.run
        return {"studies": studies, "run": run, "compare_with_paper": self.compare_with_paper}


@contextmanager
def _within(*location: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        inner: Location = getattr(error, "location", ())
        raise SettingError(location + inner, getattr(error, "cause", str(error))) from None


def _check_name(name: str, taken: Sequence[str]) -> None:
    if not re.fullmatch(STUDY_NAME, name):
        raise InputError("unsafe study name. It names a folder: use up to 64 letters, digits, _ and -")
    if name.lower() in (*_RESERVED, *map(str.lower, taken)):
        raise InputError("this study name is taken, by another study or by a folder of results/")


def _check_outputs(system: System, names: Sequence[str]) -> None:
    study = system.study
    catalogues: dict[str, Mapping[str, Any]] = {"figures": FIGURES, "tables": TABLES}
    for key, catalogue in catalogues.items():
        valid = [name for name, kind in catalogue.items() if study.matches(kind.systems, kind.tune)]
        for name in getattr(study, key):
            if name not in valid:
                raise SettingError((key,), f"this study has no {name!r}. {nearest(name, valid)}")
    for name in study.overlay:
        if name not in names:
            raise SettingError(("overlay",), f"there is no study {name!r}. {nearest(name, names)}")
    if len(system.moves) > MOST_CHAINED_JOBS * study.steps_per_job:
        raise SettingError(
            ("path",), f"a study is limited to {MOST_CHAINED_JOBS} jobs: raise `steps_per_job`"
        )
    if isinstance(study, CustomStudy) and not Path(study.table).is_file():
        raise SettingError(("table",), f"there is no file {study.table!r} in {Path.cwd()}")


def ensemble_system(system: System, n_max: int | None) -> System:
    """The study at one of its ensemble's truncations, without the settings that only steps use."""
    settings = system.study.numerical() | ({} if n_max is None else {"n_max": n_max})
    return make_system(
        parse_study(
            {k: v for k, v in settings.items() if k not in ("solver", "warm_start", "f_ref", "budget")}
        )
    )


def _check_ensemble(system: System) -> None:
    if (ensemble := system.study.ensemble) is None:
        return
    if system.study.tune == "n_max" or (system.infinite and not ensemble.n_max):
        raise InputError("an ensemble needs a finite truncation that is not tuned")
    if system.study.system == "custom" and ensemble.n_max:
        raise SettingError(("n_max",), "your own table sets the truncation: leave this out")
    for key in ("f_ref", "n_max", "seeds"):
        if len(set(getattr(ensemble, key))) < len(getattr(ensemble, key)):
            raise SettingError((key,), "a value is given twice")
    sizes: Sequence[int | None] = ensemble.n_max or [None]
    for n_max in sizes:
        member = ensemble_system(system, n_max)
        member.check_names(member.standard())
        for value in (ensemble.start, ensemble.at):
            member.check_values(member.parameters(value))


def _settings(data: Mapping[str, Any]) -> Settings:
    top = _TopLevel.parse(data)
    systems: dict[str, System] = {}
    studies = {name: study for name, study in top.studies.items() if study is not None}
    for name, entry in studies.items():
        with _within("studies", name):
            _check_name(name, list(systems))
            systems[name] = system = make_system(parse_study(entry))
            system.check()
            _check_outputs(system, list(studies))
            with _within("ensemble"):
                _check_ensemble(system)
    for name in top.run:
        if name not in systems:
            raise SettingError(("run",), f"there is no study {name!r}. {nearest(name, systems)}")
    if not systems and not top.compare_with_paper:
        raise SettingError(("studies",), "no study is given")
    return Settings(systems, top.run or list(systems), top.compare_with_paper and not top.run)


def load_settings(files: Sequence[PathLike], overrides: Mapping[str, Any]) -> Settings:
    """Later files are merged over earlier ones, and `overrides` over all."""
    sources = Sources(files, overrides)
    try:
        return _settings(sources.data)
    except SettingError as error:
        raise InputError(f"{sources.origin(error.location)}: {error}") from None
