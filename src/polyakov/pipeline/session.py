"""A run of the workflow, from its start to its closing words. The Snakefile talks to this alone."""

import atexit
import os
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from polyakov.base.errors import InputError
from polyakov.base.fields import MOST_CHAINED_JOBS
from polyakov.pipeline import cluster
from polyakov.pipeline.display import tidy_output
from polyakov.pipeline.environment import do_without_home, let_jobs_find_us
from polyakov.pipeline.leftovers import left_over, name_them
from polyakov.pipeline.plan import Plan
from polyakov.pipeline.provenance import describe
from polyakov.pipeline.receipts import all_receipts, read_receipt, receipt_or_none
from polyakov.pipeline.recipe import Recipe
from polyakov.pipeline.recipes import Recipes
from polyakov.pipeline.start import Start
from polyakov.pipeline.warm import fork_jobs

if TYPE_CHECKING:
    from snakemake.workflow import Workflow

_LOCK = Path(".snakemake/polyakov.lock")


def _refuse(error: object) -> NoReturn:
    print(f"Error: {error}.", file=sys.stderr, flush=True)
    os._exit(2)  # Snakemake would wrap any exception in a traceback


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        _refuse(error)


def _hold_folder() -> None:
    """Keep a second run out. Unlike Snakemake's own lock, this one ends with the process, even if killed."""
    descriptor = os.open(_LOCK, os.O_CREAT | os.O_RDWR, 0o666)
    with suppress(ImportError, OSError):  # some systems have no such locks
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            _refuse("another run is at work in this folder")


class Session:
    @plain_errors()
    def __init__(self, workflow: "Workflow") -> None:
        self._workflow, config = workflow, workflow.config_settings
        if workflow.is_main_process:
            self.start = Start.read(workflow.basedir, config.configfiles, config.config_args)
            tidy_output(workflow)
            # Snakemake has no hook for a run with nothing to do, which may still leave files over.
            atexit.register(self._finish, Path.cwd())
        else:
            self.start = Start.load(config.configfiles[0])
        self.plan = Plan(self.start.settings)
        self.recipes = Recipes(self.plan, Path(workflow.basedir, "scripts"), self.start.own_tables)
        self._asked: dict[str, Recipe] = {}  # by output
        let_jobs_find_us()
        do_without_home()
        # Snakemake recurses along a chain of steps.
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 10 * MOST_CHAINED_JOBS))

    def begin(self) -> None:
        """Just before the first job."""
        _hold_folder()
        workflow = self._workflow
        local = [job for job in workflow.dag.needrun_jobs() if workflow.local_exec or job.is_local]
        rules = [job.rule.name for job in local if job.rule.script and not workflow.touch]
        fork_jobs(rules, self.plan.modules(*self.plan.settings.run))

    def _prepare_executor(self) -> None:
        """Snakemake learns where jobs will run only after it has read the Snakefile."""
        workflow = self._workflow
        if workflow.executor_plugin is None:
            return
        if workflow.dryrun or workflow.non_local_exec:
            cluster.check_groups(self.plan, workflow.group_settings.overwrite_groups)
        if not (workflow.remote_exec or workflow.non_local_exec):
            # Under a limit on the rate of jobs, Snakemake gains a timer with each job, which then has it
            # go over all waiting jobs every second. Its default limit is never reached.
            limit = workflow.scheduling_settings.max_jobs_per_timespan
            if limit is not None and limit.max_jobs >= 100 * limit.timespan:
                workflow.scheduling_settings.max_jobs_per_timespan = None
            return
        cluster.take_turns(workflow)
        if workflow.is_main_process:
            cluster.watch_slurm(workflow, self._is_made)
            # A submitted job reads the Snakefile again, with these arguments.
            workflow.config_settings.configfiles = [self.start.save()]
            workflow.config_settings.config_args = []

    def _is_made(self, path: str) -> bool:
        return receipt_or_none(path).get("key") == self._asked[path].key

    def inputs(self, recipe: Recipe) -> list[str]:
        """A job's input files. Receipts decide whether it runs, in place of Snakemake's records and dates."""
        from snakemake.io import ancient

        if not self._asked:
            self._prepare_executor()
        self._asked |= dict.fromkeys(recipe.outputs, recipe)
        workflow, inputs = self._workflow, list(recipe.reads)
        present, options = list(filter(os.path.exists, recipe.outputs)), workflow.dag_settings
        if not (workflow.is_main_process and present):
            return inputs
        if not all(map(self._is_made, present)):
            forced = options.forceall or options.forcetargets or options.forcerun
            for path in present if workflow.executor_plugin and not forced else ():
                read_receipt(path)  # a damaged file is the user's to delete or to copy again
            workflow.dag.forcefiles.update(present)
            return inputs
        if options.forcerun:  # it would not reach past an ancient file
            return inputs
        made = min(map(os.path.getmtime, present))
        return [
            ancient(path) if os.path.exists(path) and os.path.getmtime(path) >= made else path
            for path in inputs
        ]

    @plain_errors()
    def _finish(self, folder: Path) -> None:
        workflow = self._workflow
        if workflow.scheduler is None or workflow.dryrun:
            return
        made = {str(path) for job in workflow.dag.finished_jobs for path in job.output}
        summaries = [path for name in self.plan.theories if (path := f"results/{name}/summary.txt") in made]
        with chdir(folder):
            receipts = all_receipts()
            describe(receipts)
            words = "".join(Path(path).read_text(encoding="utf-8") for path in summaries if path in receipts)
            words += name_them(left_over(receipts, self.recipes, self._asked.values()))
        if not any(workflow.dag.needrun_jobs()):
            words += f"Tables and figures are in {folder / 'results'}\n"
        print(words and f"\n{words}", end="", file=sys.stderr)
