"""What reaches inside Snakemake does its work, and is done without if a name that it needs is gone."""

import asyncio
import logging
import re
import sys
from types import SimpleNamespace

import pytest
import snakemake_executor_plugin_slurm as plugin
from helpers import ROOT, contents, snakemake

from polyakov.config.examples import WORKFLOW
from polyakov.config.settings import load_settings
from polyakov.pipeline.shims import executor
from polyakov.pipeline.shims.sources import config_sources


@pytest.fixture
def slurm(monkeypatch):
    """The states that the plugin is given for a job with these outputs, at each of two looks."""

    def looks(outputs, queues, latency=0, **resources):
        async def query(command, logger):
            named = re.search(r"--clusters=(\w+)", command)
            return queues[named and named[1]], 0.0

        monkeypatch.setattr(plugin, "query_job_status", query)
        monkeypatch.setattr(plugin.Executor, "check_active_jobs", lambda executor, jobs: None)
        executor.watch_slurm({"made"}.__contains__, latency)
        job = SimpleNamespace(resources=resources, output=outputs, is_group=lambda: False)
        submitter, info = SimpleNamespace(run_uuid="run"), SimpleNamespace(job=job, external_jobid="1")
        plugin.Executor.check_active_jobs(submitter, [info])
        return [asyncio.run(plugin.query_job_status("squeue", logging.root))[0].get("1") for _ in range(2)]

    return looks


def test_a_job_that_slurm_has_forgotten_ends_as_its_files_say(slurm):
    assert slurm(["made"], {None: {}}, latency=1e9) == ["PENDING", "COMPLETED"]
    assert slurm(["made", "not"], {None: {}}, latency=1e9) == ["PENDING", "COMPLETING"]
    assert slurm(["made", "not"], {None: {}}) == ["PENDING", "FAILED"]


@pytest.mark.parametrize("key", ["cluster", "clusters", "slurm_cluster", "SBATCH_CLUSTERS"])
def test_a_job_on_another_cluster_is_looked_for_there(slurm, monkeypatch, key):
    monkeypatch.setenv(key, "other")
    assert slurm(["not"], {None: {}, "other": {"1": "PENDING"}}, **{key: "other"}) == ["PENDING", "PENDING"]
    assert slurm(["not"], {None: {}, "other": None}, **{key: "other"}) == [None, None]  # it is down


def prepared(name, max_jobs=100, on_cluster=False):
    """A stand-in for Snakemake's workflow, after the shim."""
    rate = SimpleNamespace(max_jobs=max_jobs, timespan=1)
    workflow = SimpleNamespace(
        executor_plugin=SimpleNamespace(name=name),
        group_settings=SimpleNamespace(overwrite_groups={}),
        execution_settings=SimpleNamespace(latency_wait=1),
        scheduling_settings=SimpleNamespace(max_jobs_per_timespan=rate),
        remote_exec=False,
        non_local_exec=on_cluster,
        register_resource=lambda name, amount: None,
    )
    executor.prepare_executor(workflow, None, bool)
    return workflow


def test_only_the_default_limit_on_local_jobs_is_lifted():
    runs = prepared("local"), prepared("local", max_jobs=5), prepared("cluster-generic", on_cluster=True)
    assert [run.scheduling_settings.max_jobs_per_timespan is None for run in runs] == [True, False, False]


def test_a_slurm_plugin_without_the_query_is_left_as_it_is(monkeypatch, capsys):
    monkeypatch.delattr(plugin, "query_job_status")
    check = plugin.Executor.check_active_jobs
    prepared("slurm", on_cluster=True)
    (line,) = capsys.readouterr().err.splitlines()
    assert "query_job_status" in line
    assert plugin.Executor.check_active_jobs is check


def test_the_config_is_the_same_without_snakemakes_record_of_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config.yaml").write_text("studies: {a: {}}")
    (tmp_path / "more.yaml").write_text("studies: {a: {n_max: 010}}")
    monkeypatch.setattr(sys, "argv", ["snakemake", "--configfile", "more.yaml", "-C", "run=null"])
    misread = {"studies": {"a": {"n_max": 8}}, "run": "null"}
    assert load_settings(*config_sources(object(), misread)).theories["a"].study.n_max == 10
    assert capsys.readouterr().err.count("Note: this Snakemake is not as expected") == 2


def test_a_folder_with_no_config_is_told_that_it_runs_the_paper(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    given = SimpleNamespace(configfiles=[], config_args=[])
    workflow = SimpleNamespace(rundir=tmp_path, basedir=WORKFLOW, config_settings=given)
    assert config_sources(workflow, {}) == ([WORKFLOW / "config.yaml"], {})
    assert "there is no config.yaml here" in capsys.readouterr().err


@pytest.mark.slow
def test_a_run_gives_the_same_files_without_any_undocumented_name(clean, folder):
    common = folder / "workflow/rules/common.smk"
    hidden = "import snakemake.script as s; kept = s.PythonScript; del s.PythonScript\n"
    common.write_text(hidden + common.read_text().replace("Run(workflow,", "Run(object(),"))
    with (folder / "Snakefile").open("a") as file:
        file.write("s.PythonScript = kept\n")
    (folder / "results/flow/steps/0.3.json").unlink()
    assert snakemake(folder).count("Note: this Snakemake is not as expected") == 4
    assert contents(folder) == contents(clean)


def test_only_the_shims_reach_inside_snakemake():
    paths = [*ROOT.glob("src/polyakov/**/*.py"), *ROOT.glob("workflow/rules/*"), ROOT / "Snakefile"]
    inside = re.compile(r"\b_?workflow\.(?!source_path|run\b|init\b|rst\b)\w|(from|import) snakemake")
    assert [
        path.name for path in paths if "shims" not in path.parts and inside.search(path.read_text())
    ] == []
