import os
import random
import signal
import subprocess
import time

import pytest
from helpers import SHORT_CONFIG as CONFIG
from helpers import checkout, command, contents, environment, snakemake

from polyakov.pipeline.staleness import STAMP

pytestmark = pytest.mark.slow


def start(folder, *arguments):
    return subprocess.Popen(
        ["snakemake", "--cores", "2", *arguments],
        cwd=folder,
        env=environment(),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def wait_for(run, words):
    return any(words in line for line in run.stderr)


def kill(run):
    os.killpg(run.pid, signal.SIGKILL)
    run.communicate()


def test_a_run_killed_at_random_points_recovers_to_identical_files(clean, tmp_path):
    folder, rng = checkout(tmp_path, CONFIG), random.Random(0)
    for _ in range(4):
        run = start(folder)
        if wait_for(run, "Execute"):
            time.sleep(rng.uniform(0, 1.2))
        kill(run)
    snakemake(folder)
    assert contents(folder) == contents(clean)


def test_source_that_changes_during_a_run_is_not_recorded_as_the_old(folder):
    (folder / "results/flow/spectrum.csv").unlink()
    with (folder / "Snakefile").open("a") as file:
        file.write("\nonstart:\n    open('scripts/collect.py', 'a').write('CHANGED = True')\n")
    assert "Error: the source of this job has changed" in snakemake(folder, succeeds=False)
    assert not (folder / "results/flow/spectrum.csv").exists()


def test_nothing_that_changes_files_gets_past_a_live_run(folder):
    (folder / "results/flow/steps/0.3.json").unlink()
    run = start(folder, "--no-hooks")
    try:
        assert wait_for(run, "Execute")
        os.killpg(run.pid, signal.SIGSTOP)
        before, stamp = contents(folder), (folder / STAMP).read_text()
        for flags in ("", "--no-hooks", "--delete-all-output", "--touch", "--nolock", "--cleanup-metadata x"):
            assert "another run is at work" in snakemake(folder, *flags.split(), succeeds=False)
        for flags in ("-n", "--delete-all-output --dry-run", "--summary", "--list"):
            snakemake(folder, *flags.split())
        assert (contents(folder), (folder / STAMP).read_text()) == (before, stamp)
    finally:
        kill(run)


@pytest.mark.parametrize(
    "name",
    [
        "tables/single_1_k16_to32_by8.npz",
        "interpolants/single_1_k16_to32_by8.high_order.npz",
        "flow/steps/0.2.json",
    ],
)
def test_a_truncated_file_is_named_and_then_remade(clean, folder, name):
    path = folder / "results" / name
    path.write_bytes(path.read_bytes()[:300])
    output = snakemake(folder, succeeds=False)
    assert f"Error: results/{name} is damaged" in output
    path.unlink()
    snakemake(folder)
    assert contents(folder) == contents(clean)


def test_a_run_that_cannot_write_says_so_and_recovers(clean, tmp_path):
    """A limit on file size fails a write halfway, as a full disk does."""
    folder = checkout(tmp_path, CONFIG)
    done = command("sh", "-c", "ulimit -f 100; exec snakemake --cores 2", cwd=folder)
    assert done.returncode != 0
    assert "Error: cannot write results/tables/" in done.stderr
    assert not list(folder.glob("results/tables/*"))
    snakemake(folder)
    assert contents(folder) == contents(clean)


def test_deleting_all_output_leaves_no_result(folder):
    snakemake(folder, "--delete-all-output")
    assert contents(folder) == {}


def test_a_failure_after_the_last_job_is_a_failure_of_the_run(folder):
    (folder / "results/logs/left_over.txt").mkdir()
    output = snakemake(folder, succeeds=False)
    assert output.splitlines()[-1].startswith("Error: the jobs have ended, but")
    assert "left_over.txt" in output.splitlines()[-1]
    assert "Traceback" not in output


def test_a_run_starts_without_what_jax_compiled_before(folder):
    (entry := folder / ".snakemake/jax/a-node/jit_run-0-cache").parent.mkdir(parents=True)
    entry.write_text("damaged")
    snakemake(folder)
    assert not entry.exists()


def test_a_target_is_made_when_a_stale_file_is_newer_than_those_after_it(clean, folder):
    snakemake(folder, "results/flow/steps/0.1.json", "--config", "studies={flow: {n_max: 4}}")
    (target := folder / "results/flow/first_order.csv").unlink()
    snakemake(folder, target.relative_to(folder))
    assert contents(folder) == contents(clean)
