"""Whole commands from an empty cache, beside the first release. Needs the git history."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import POLYAKOV, ROOT, median_of

FIRST_RELEASE = "a6e1aa3"
COMPARED = [
    "solve --gamma0 0.9 --n-max inf",
    "solve --delta-phi 0.2 --gamma0 0.3 --n-max 48",
    "solve-mixed --gamma0 0.2",
]
AGAINST_THE_BOSON = [
    "solve --gamma0 0.25",
    "solve --gamma0 0.25 --symmetry O(3)",
    "solve --gamma0 0.25 --symmetry O(3) --n-max inf",
    "series --order 4",
    "series --order 8",
    "series --order 4 --symmetry O(3)",
    "solve --gamma0 0.1 --delta-phi 0.1 --n-max 128",
]


def commands():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", FIRST_RELEASE, "src"], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder, ROOT / "src"], check=True)
        sources = [str(Path(folder, "src")), str(ROOT / "src")]
        print(f"At {FIRST_RELEASE}, and now:")
        for line, cache, repeats in [*((line, None, 3) for line in COMPARED), ("solve", folder, 15)]:
            old, new = (
                median_of(repeats, [*POLYAKOV, *line.split()], cache, PYTHONPATH=path) for path in sources
            )
            print(
                f"  {line + ', warm' * bool(cache):<50}{old} {new} {old.cpu / new.cpu:6.2f} × faster",
                flush=True,
            )
    print("Beside the first of these:")
    costs = []
    for line in AGAINST_THE_BOSON:
        costs.append(median_of(3, [*POLYAKOV, *line.split()]))
        print(f"  {line:<50}{costs[-1]} {costs[-1].cpu / costs[0].cpu:6.1f} ×", flush=True)
