import os
import random
import shutil
import signal
import subprocess
import time

import pytest
from helpers import checkout, command, contents, environment, snakemake

CONFIG = "studies: {flow: {n_max: 4, path: {from: 0, to: 0.5, step: 0.1}, solver: newton, figures: []}}"


def start(folder):
    return subprocess.Popen(
        ["snakemake", "--cores", "2"],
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


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = checkout(tmp_path_factory.mktemp("clean"), CONFIG)
    snakemake(folder)
    return folder


def test_a_run_killed_at_random_points_recovers_to_identical_files(clean, tmp_path):
    folder, rng = checkout(tmp_path, CONFIG), random.Random(0)
    for _ in range(4):
        run = start(folder)
        if wait_for(run, "Execute"):
            time.sleep(rng.uniform(0, 1.2))
        kill(run)
    snakemake(folder)
    assert contents(folder) == contents(clean)


def test_source_that_changes_during_a_run_is_not_recorded_as_the_old(clean, tmp_path):
    folder = shutil.copytree(clean, tmp_path / "run")
    (folder / "results/flow/spectrum.csv").unlink()
    with (folder / "Snakefile").open("a") as file:
        file.write("\nonstart:\n    open('scripts/collect.py', 'a').write('CHANGED = True')\n")
    assert "Error: the source of this job has changed" in snakemake(folder, succeeds=False)
    assert not (folder / "results/flow/spectrum.csv").exists()


def test_a_second_run_in_the_same_folder_is_refused(tmp_path):
    run = start(checkout(tmp_path, CONFIG))
    try:
        assert wait_for(run, "Execute")
        os.killpg(run.pid, signal.SIGSTOP)
        assert "another run is at work" in snakemake(tmp_path, succeeds=False)
    finally:
        kill(run)


@pytest.mark.parametrize(
    "name",
    [
        "tables/single_1_k16_to32_by8.npz",
        "interpolants/single_1_k16_to32_by8.high_order.npz",
        "flow/steps/0.4.json",
    ],
)
def test_a_truncated_file_is_named_and_then_remade(clean, tmp_path, name):
    folder = shutil.copytree(clean, tmp_path / "run")
    path = folder / "results" / name
    path.write_bytes(path.read_bytes()[:300])
    output = snakemake(folder, succeeds=False)
    assert f"Error: results/{name} is damaged" in output
    path.unlink()
    snakemake(folder)
    assert contents(folder).items() <= contents(clean).items()
    assert {"flow/steps/0.json", "flow/steps/0.5.json", "flow/spectrum.csv"} <= contents(folder).keys()


def test_a_run_that_cannot_write_says_so_and_recovers(clean, tmp_path):
    """A limit on file size fails a write halfway, as a full disk does."""
    folder = checkout(tmp_path, CONFIG)
    done = command("sh", "-c", "ulimit -f 100; exec snakemake --cores 2", cwd=folder)
    assert done.returncode != 0
    assert "Error: cannot write results/tables/" in done.stderr
    assert not list(folder.glob("results/tables/*"))
    snakemake(folder)
    assert contents(folder) == contents(clean)
