"""What Snakemake and its Slurm plugin need to be told, for a run on a cluster."""

import shlex
import sys
import time
from collections.abc import AsyncIterator, Callable, Collection, Sequence
from logging import Logger
from typing import TYPE_CHECKING

from polyakov.base.errors import InputError
from polyakov.base.fields import MOST_GROUPED_JOBS
from polyakov.pipeline.plan import Plan

if TYPE_CHECKING:
    from snakemake.workflow import Workflow
    from snakemake_executor_plugin_slurm import Executor, SubmittedJobInfo  # type: ignore[import-untyped]


def check_groups(plan: Plan, grouped_rules: Collection[str]) -> None:
    for name in plan.settings.run:
        if "step" in grouped_rules and len(plan.jobs(name)) > MOST_GROUPED_JOBS:
            raise InputError(
                f"on a cluster a study has at most {MOST_GROUPED_JOBS} jobs: raise `steps_per_job` in {name}"
            )


def take_turns(workflow: "Workflow") -> None:
    """A submission runs one job at a time. Told so, Snakemake adds up their times and not their CPUs."""
    workflow.register_resource("turn", 1)


class Absences:
    """Jobs that Slurm no longer lists. Their files say how they ended."""

    def __init__(self, is_made: Callable[[str], bool], latency: float) -> None:
        self._is_made, self._latency = is_made, latency
        self._since: dict[str, float] = {}

    def state(self, job: str, outputs: Sequence[str]) -> str:
        now = time.monotonic()
        if job not in self._since:  # it may be so new that no list has it yet
            self._since[job] = now
            return "PENDING"
        if all(map(self._is_made, outputs)):
            return "COMPLETED"
        return "FAILED" if now - self._since[job] >= self._latency else "COMPLETING"


def watch_slurm(workflow: "Workflow", is_made: Callable[[str], bool]) -> None:
    """The plugin waits for ever on a job that left `squeue` between two of its looks, which grow to three
    minutes apart. It also forgets every job when a query fails, as `sacct` does where no accounts are kept.
    So its query is wrapped, to give every job a state.
    """
    plugin = sys.modules.get("snakemake_executor_plugin_slurm")
    if plugin is None or workflow.executor_plugin.executor is not plugin.Executor:
        return
    query, check = plugin.query_job_status, plugin.Executor.check_active_jobs
    absences = Absences(is_made, workflow.execution_settings.latency_wait)
    outputs: dict[str, list[str]] = {}  # of the jobs that are being waited for
    squeue = ["squeue", "--all", "--array", "--noheader", "--states=all", "--format=%i|%T", "--name", ""]

    def noting(executor: "Executor", jobs: Sequence["SubmittedJobInfo"]) -> AsyncIterator["SubmittedJobInfo"]:
        squeue[-1] = executor.run_uuid
        outputs.clear()
        for info in jobs:
            members = info.job.jobs if info.job.is_group() else [info.job]
            outputs[info.external_jobid] = [str(path) for job in members for path in job.output]
        return check(executor, jobs)

    async def complete(command: str, logger: Logger) -> tuple[dict[str, str], float]:
        states, seconds = await query(command, logger)
        states = states or {}
        if unknown := outputs.keys() - states.keys():
            queue, _ = await query(shlex.join(squeue), logger)
            for job in unknown if queue is not None else ():  # while Slurm is down, nothing can be said
                states[job] = queue.get(job) or absences.state(job, outputs[job])
        return states, seconds or 0.0

    vars(plugin)["query_job_status"], plugin.Executor.check_active_jobs = complete, noting
