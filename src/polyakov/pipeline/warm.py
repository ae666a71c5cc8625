"""Start local jobs as forks of one warm process. Wherever that cannot be done, Snakemake starts them."""

import atexit
import os
import signal
import socket
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from polyakov.pipeline import forks

if TYPE_CHECKING:
    from snakemake.script import PythonScript

_FEWEST_JOBS = 3
_ANY_JOB = ["snakemake.iocontainers", "polyakov.analysis.scan", "polyakov.output.spectrum"]
# What is worth importing for a rule, and from how many of its jobs on.
_BY_RULE = {
    "step": (10, ["jax"]),
    "ensemble": (2, ["jax", "optax"]),
    "figure": (
        2,
        ["polyakov.output.figures.scans", *(f"matplotlib.backends.backend_{x}" for x in ("pdf", "agg"))],
    ),
}
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}


class Server:
    def __init__(self, modules: list[str]) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="polyakov")  # no other user can enter it
        self._address = str(Path(self._folder.name, "jobs"))
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(self._address)
            listener.listen()
            words = [sys.executable, "-P", "-m", forks.__name__, str(listener.fileno()), *modules]
            self._process = subprocess.Popen(
                words, pass_fds=[listener.fileno()], env=os.environ | _ONE_THREAD
            )
        atexit.register(self.stop)

    def stop(self) -> None:
        self._process.terminate()
        self._process.wait()

    def run(self, script: str) -> bool | None:
        """Whether the job succeeded; None if it was never started."""
        marks = b""
        with suppress(OSError), socket.socket(socket.AF_UNIX) as connection:
            connection.connect(self._address)
            connection.sendall(os.fsencode(script))
            connection.shutdown(socket.SHUT_WR)
            while more := connection.recv(2):
                marks += more
        if marks == forks.STARTED + forks.SUCCEEDED:
            return True
        with suppress(subprocess.TimeoutExpired):
            if self._process.wait(0.5) == -signal.SIGINT:
                raise KeyboardInterrupt  # Snakemake then reports no failure of the job's own
        return False if marks else None


def fork_jobs(rules: Iterable[str], theories: Iterable[str]) -> None:
    """`rules` has the rule of each local job, and `theories` the modules of the studies' theories."""
    from snakemake.script import PythonScript
    from snakemake.shell import shell

    counts = Counter(rules)
    if sys.platform != "linux" or counts.total() < _FEWEST_JOBS:
        return
    wanted = [name for rule, (fewest, names) in _BY_RULE.items() if counts[rule] >= fewest for name in names]
    try:
        server, afresh = Server([*_ANY_JOB, *theories, *wanted]), PythonScript.execute_script
    except OSError:  # such as a TMPDIR too long to hold a socket
        return

    def execute(script: "PythonScript", fname: str, edit: bool = False) -> None:
        elsewhere = script.conda_env or script.container_img or script.env_modules
        succeeded = None if elsewhere or script.threads > 1 else server.run(str(fname))
        if succeeded is None:
            afresh(script, fname, edit)
        elif not succeeded:
            shell("exit 1")  # an exception of our own would be shown with a traceback

    PythonScript.execute_script = execute
