"""The default workflow from an empty results/, and one figure asked for alone.

`python -m benchmarks.whole_run REVISION` compares it with a git revision instead.
"""

import compileall
import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.measure import POLYAKOV, ROOT, run

COMMAND = [*POLYAKOV, "run", "--cores", 2]


def workflow():
    figure = "results/flow/spectrum.pdf"
    with tempfile.TemporaryDirectory() as folder:
        whole = run(COMMAND, cwd=folder)
        print(f"Default workflow on 2 cores: {whole.wall:.0f} s, {whole.cpu / whole.wall:.2f} cores busy,")
        print(f"  {whole.cpu:.0f} s CPU, largest process {whole.memory:.0f} MB")
        idle = run([*COMMAND, figure], cwd=folder)
        Path(folder, figure).unlink()
        redrawn = run([*COMMAND, figure], cwd=folder)
        print(
            f"  one deleted figure: {redrawn.cpu:.1f} s CPU, {redrawn.cpu / idle.cpu:.1f} × "
            "Snakemake's start-up"
        )


def _whole_run(tree, config):
    compileall.compile_dir(tree / "src", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(config, folder)
        return run(COMMAND, cwd=folder, PYTHONPATH=str(tree / "src"))


def compare(revision):
    """Both run the revision's default config, so that they do the same work."""
    archive = subprocess.run(["git", "archive", revision], cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"There is no revision {revision!r}.")
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        before, now = (_whole_run(tree, Path(folder, "config.yaml")) for tree in (Path(folder), ROOT))
    for name, cost in ((revision, before), ("this tree", now)):
        print(f"{name:>12}: {cost}, {cost.wall:.0f} s on 2 cores")
    print(f"{'ratio':>12}: {now.cpu / before.cpu:.2f} in CPU time, {now.wall / before.wall:.2f} in wall time")


if __name__ == "__main__":
    compare(*sys.argv[1:] or ["HEAD"])
