"""The default workflow from an empty results/, and one figure asked for alone."""

import tempfile
from pathlib import Path

from benchmarks.measure import POLYAKOV, run


def workflow():
    command, figure = [*POLYAKOV, "run", "--cores", 2], "results/flow/spectrum.pdf"
    with tempfile.TemporaryDirectory() as folder:
        whole = run(command, cwd=folder)
        print(f"Default workflow on 2 cores: {whole.wall:.0f} s, {whole.cpu / whole.wall:.2f} cores busy,")
        print(f"  {whole.cpu:.0f} s CPU, largest process {whole.memory:.0f} MB")
        idle = run([*command, figure], cwd=folder)
        Path(folder, figure).unlink()
        redrawn = run([*command, figure], cwd=folder)
        print(
            f"  one deleted figure: {redrawn.cpu:.1f} s CPU, {redrawn.cpu / idle.cpu:.1f} × "
            "Snakemake's start-up"
        )
