"""A run of the workflow, from its settings to its closing words. The Snakefile talks to this alone."""

import atexit
import logging
import os
import shutil
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, suppress
from functools import cache
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import NoReturn

from polyakov.base.console import spell_out_on_narrow_consoles
from polyakov.base.errors import InputError
from polyakov.base.fields import MOST_CHAINED_JOBS
from polyakov.base.rows import Json
from polyakov.base.storage import write_text
from polyakov.config.files import as_written
from polyakov.config.settings import Settings, load_settings
from polyakov.pipeline import flags
from polyakov.pipeline.job import COMPILED
from polyakov.pipeline.plan import Plan
from polyakov.pipeline.recipe import Recipe, keys_behind
from polyakov.pipeline.shims.environment import prepare_environment
from polyakov.pipeline.shims.executor import prepare_executor
from polyakov.pipeline.shims.sources import config_sources
from polyakov.pipeline.shims.warm import fork_jobs
from polyakov.pipeline.staleness import STAMP, order_dates, why_stale
from polyakov.results.provenance import describe, name_left_over
from polyakov.results.receipts import all_receipts, read_receipt, receipt_or_none


def _stop(cause: object, status: int) -> NoReturn:
    print(f"Error: {cause}.", file=sys.stderr, flush=True)
    os._exit(status)  # Snakemake would wrap any exception in a traceback


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        _stop(error, 2)


@cache
def _is_alone(lock: Path, hold: bool) -> bool:
    """Whether no other run is at work here. Unlike Snakemake's lock, this one ends with a killed process."""
    with suppress(ImportError, OSError):  # some systems have no such locks
        import fcntl

        lock.parent.mkdir(exist_ok=True)
        descriptor = os.open(lock, os.O_CREAT | os.O_RDWR, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        if not hold:
            os.close(descriptor)
    return True


class Run:
    @plain_errors()
    def __init__(self, workflow: Json, config: Json, module: str | None, find_script: Callable) -> None:
        """`module` is the name under which another Snakefile imports ours, with its `config`."""
        spell_out_on_narrow_consoles()
        self._workflow, self._module = workflow, module
        self.saved = Path(".snakemake", "settings", module or "main")
        self.stale: dict[str, bool] = {}  # by the first output of each job that Snakemake asks about
        self._keys: dict[str, str] = {}  # that its outputs should have
        self._dates: dict[str, int] = {}
        self._expected: list[Recipe] = []  # to run
        if flags.given(flags.SUBMITTED):
            settings = Settings.load(self.saved)
        elif module:
            settings = load_settings([], as_written(config), f"module {module}")
        else:
            settings = load_settings(*config_sources(workflow, config))
        self.plan = Plan(settings, find_script)
        prepare_environment(is_imported=bool(module))
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 10 * MOST_CHAINED_JOBS))  # along a chain of steps

    @plain_errors()
    def begin(self, results: Path) -> None:
        if hasattr(self, "_results") or flags.given(flags.SUBMITTED):
            return
        self._results = results
        self._alone = _is_alone(Path(".snakemake/polyakov.lock").absolute(), flags.changes_files())
        if flags.changes_files() and not self._alone:
            raise InputError("another run is at work in this folder")
        if self._alone or not os.path.exists(STAMP):
            write_text(STAMP, uuid.uuid4().hex)  # Snakemake overlooks a new date on an old content
        if flags.runs_jobs():
            self.plan.settings.save(self.saved)
            shutil.rmtree(COMPILED, ignore_errors=True)  # JAX never mends a damaged entry
            fork_jobs(self._expected)
            errors = BufferingHandler(sys.maxsize)
            errors.setLevel(logging.ERROR)
            logging.getLogger("snakemake").addHandler(errors)
            wanted = self.plan.last_recipes(self.plan.theories, (results / "comparison.csv").exists())
            # Snakemake has no hook for a run with nothing to do, nor any for an imported workflow.
            atexit.register(self._finish, Path.cwd(), keys_behind(wanted), errors.buffer)

    def is_stale(self, recipe: Recipe) -> bool:
        if not self._keys:  # only now does Snakemake know where jobs will run
            prepare_executor(self._workflow, self.plan, self._is_made)
        self._keys |= dict.fromkeys(recipe.outputs, recipe.key)
        if (name := recipe.outputs[0]) not in self.stale:
            self.stale[name] = not flags.given(flags.SUBMITTED) and self._examine(recipe)
        return self.stale[name]

    def _examine(self, recipe: Recipe) -> bool:
        if self._alone:
            order_dates(recipe, self._results, self._dates)
        why, files = why_stale(recipe, self._results), [self._results / name for name in recipe.outputs]
        if why or flags.given(flags.FORCED) or not files[0].exists():
            self._expected.append(recipe)
        if why and (flags.runs_jobs() or flags.given(flags.DRY)) and not flags.given(flags.FORCED):
            for file in filter(Path.exists, files):
                read_receipt(file)  # a damaged file is the user's to delete or to copy again
        if why and flags.given(flags.DRY) and not flags.given(flags.QUIET):
            print(f"{why}.")
        if why and flags.only_reports() and not any(self.stale.values()):
            print(f"Warning: {why}. The report lists such files; run the workflow first.", file=sys.stderr)
        return bool(why)

    def _is_made(self, path: str) -> bool:
        key = self._keys.get(os.path.relpath(path, self._results))  # an importer's file has none
        return receipt_or_none(path).get("key") == key if key else os.path.exists(path)

    def _finish(self, folder: Path, wanted: dict[str, str], errors: list[logging.LogRecord]) -> None:
        try:
            with chdir(folder):
                words = self._closing_words(wanted | self._keys) if self._results.is_dir() else ""
        except Exception as error:
            _stop(f"the jobs have ended, but their results could not be described: {error}", 1)
        words += "" if errors else f"Tables and figures are in {folder / self._results}\n"
        print(words and f"\n{words}", end="", file=sys.stderr)

    def _closing_words(self, keys: dict[str, str]) -> str:
        # An importer's own files may be among ours.
        receipts = {name: x for name, x in all_receipts(self._results).items() if x or not self._module}
        describe(receipts, self._results)
        words = ""
        for name in (f"{study}/summary.txt" for study in self.plan.theories):
            file = self._results / name
            if name in receipts and name in self._keys and file.stat().st_mtime >= os.path.getmtime(STAMP):
                words += file.read_text(encoding="utf-8")
        left_over = [name for name, receipt in receipts.items() if receipt.get("key", "") != keys.get(name)]
        return words + name_left_over(left_over, self._results)


RUNS: dict[object, Run] = {}  # by a Snakefile's `rules`. An importer reads ours again for each `use rule`
