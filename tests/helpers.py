import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from polyakov.theories import checked_theory
from polyakov.theories.identical.symmetry import orthogonal

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"


def theory_of(**settings):
    return checked_theory(settings)


def settings_of(columns, values):
    """A reference file's row as keywords. What is blank there is left out."""
    return {key: value for key, value in zip(columns, values, strict=True) if value != ""}


def product_group(first, second):
    """O(first) × O(second) as a user's own symmetry."""
    a, b = orthogonal(first), orthogonal(second)
    return {
        "channels": [x + y for x in a.channels for y in b.channels],
        "parities": [x ^ y for x in a.parities for y in b.parities],
        "crossing": np.kron(a.matrix, b.matrix).astype(str).tolist(),
    }


def doubles(frame):
    return frame[frame["family"] == "double"]


def numbers(frame):
    return frame[["dimension", "coefficient"]].to_numpy(dtype=float)


def scaled_error(values, slopes, true_values, true_slopes):
    """The largest error of either, relative to |value| + |derivative|."""
    error = np.maximum(abs(values - true_values), abs(slopes - true_slopes))
    return float(np.max(error / np.maximum(abs(true_values) + abs(true_slopes), 1e-300)))


def environment(**more):
    return os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"} | more


def command(*words, cwd=None, timeout=600, **variables):
    words = list(map(str, words))
    return subprocess.run(
        words,
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=timeout,
        check=False,
    )


def checkout(folder, config):
    """A copy of the workflow in `folder`, with its own config.yaml."""
    for name in ("workflow", "profiles", "scripts", "envs"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    (folder / "config.yaml").write_text(config, encoding="utf-8")
    return folder


def snakemake(folder, *arguments, succeeds=True, **variables):
    done = command("snakemake", "--cores", "2", *arguments, cwd=folder, **variables)
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, output
    return output


def data_files(folder):
    """Every result but the logs, by name."""
    results = folder / "results"
    files = [path for path in results.rglob("[!.]*.*") if path.is_file() and "logs" not in path.parts]
    return {str(path.relative_to(results)): path for path in files}


def contents(folder):
    return {name: path.read_bytes() for name, path in data_files(folder).items()}
