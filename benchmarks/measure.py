"""CPU time and peak memory of whole processes."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
OUTPUT = ROOT / "results" / "benchmark"
POLYAKOV = [sys.executable, "-m", "polyakov"]


class Cost(NamedTuple):
    cpu: float  # seconds, with all children
    wall: float
    memory: float  # MB of the largest process
    output: str

    def __str__(self):
        return f"{self.cpu:7.2f} s CPU {self.memory:5.0f} MB"


def run(words, cache=None, cwd=ROOT):
    """One process on one BLAS thread. With no `cache`, it starts from an empty one."""
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryFile("w+") as output:
        variables = os.environ | {
            "POLYAKOV_CACHE": str(cache or empty),
            "OPENBLAS_NUM_THREADS": "1",
            "PJRT_NPROC": "1",
        }
        start = time.perf_counter()
        with tempfile.TemporaryFile("w+") as messages:
            process = subprocess.Popen(
                list(map(str, words)), cwd=cwd, env=variables, stdout=output, stderr=messages
            )
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode, wall = status, time.perf_counter() - start
            output.seek(0)
            messages.seek(0)
            if status:
                sys.exit(f"{words} failed:\n{messages.read()}")
        megabyte = 2**20 if sys.platform == "darwin" else 2**10
        return Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / megabyte, output.read())


def median_of(count, *arguments, **keywords):
    return sorted(run(*arguments, **keywords) for _ in range(count))[count // 2]


def call(function, *arguments, cache=None):
    """A benchmark function in a process of its own. Its `cpu` is the time that the function returns."""
    code = f"from {function.__module__} import {function.__name__} as f; print(f(*{arguments!r}))"
    cost = run([sys.executable, "-c", code], cache)
    return cost._replace(cpu=float(cost.output))


def cpu_time(function):
    start = time.process_time()
    function()
    return time.process_time() - start
