import random
import signal
import sys
import time

import pytest
from forked import Forked
from helpers import SHORT_CONFIG as CONFIG
from helpers import checkout, contents, environment, snakemake

from polyakov.pipeline.staleness import STAMP

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="its runs are forks")]


def start(folder, *arguments, first=""):
    return Forked(folder, ["snakemake", "--cores", "2", *arguments], environment(), first)


def test_a_run_killed_at_random_points_recovers_to_identical_files(clean, tmp_path):
    folder, rng = checkout(tmp_path, CONFIG), random.Random(0)
    for _ in range(4):
        with start(folder) as run:  # and killed as the block ends
            if run.prints("Execute"):
                time.sleep(rng.uniform(0, 1.2))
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
    script = folder / "scripts/step.py"
    script.write_text(f"import time\ntime.sleep(600)  # the run cannot end first\n{script.read_text()}")
    with start(folder, "--no-hooks") as run:
        assert run.prints("Execute")
        run.send(signal.SIGSTOP)
        before, stamp = contents(folder), (folder / STAMP).read_text()
        for flags in ("", "--no-hooks", "--delete-all-output", "--touch", "--nolock", "--cleanup-metadata x"):
            assert "another run is at work" in snakemake(folder, *flags.split(), succeeds=False)
        for flags in ("-n", "--delete-all-output --dry-run", "--summary", "--list"):
            snakemake(folder, *flags.split())
        assert (contents(folder), (folder / STAMP).read_text()) == (before, stamp)


def test_a_truncated_file_is_named_and_then_remade(clean, folder):
    table = "single_1_k16_to32_by8"
    names = [f"tables/{table}.npz", f"interpolants/{table}.high_order.npz", "flow/steps/0.2.json"]
    for name in names:
        path = folder / "results" / name
        path.write_bytes(path.read_bytes()[:300])
        assert f"Error: results/{name} is damaged" in snakemake(folder, succeeds=False)
        path.unlink()
    snakemake(folder)
    assert contents(folder) == contents(clean)


def test_a_run_that_cannot_write_says_so_and_recovers(clean, tmp_path):
    """A limit on file size fails a write halfway, as a full disk does."""
    folder = checkout(tmp_path, CONFIG)
    with start(folder, first="import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (51200, 51200))") as run:
        assert run.wait() != 0
        assert "Error: cannot write results/tables/" in run.output()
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
