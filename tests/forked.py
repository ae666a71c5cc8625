"""Snakemake as a fork of the kind of process that runs our jobs, since imports are most of a short run."""

import os
import signal
import tempfile
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from unittest.mock import patch

UNTOUCHED = dict(os.environ)
SCRIPT = """
import atexit, os, signal, sys
from pathlib import Path
from snakemake.cli import main
scratch = Path({scratch!r})
if (child := os.fork()) == 0:
    os.setsid()
    (scratch / "pid").write_text(str(os.getpid()))
    signal.alarm(600)
    os.environ.clear()
    os.environ.update({variables!r})
    os.chdir({folder!r})
    for stream in (1, 2):
        os.dup2(os.open(scratch / "output", os.O_WRONLY | os.O_APPEND), stream)
    sys.argv[:] = {words!r}
    {first}
    try:
        main()
    except SystemExit as stop:
        atexit._run_exitfuncs()
        sys.stdout.flush()
        os._exit(stop.code)
(scratch / "status").write_text(str(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])))
"""


@cache
def server():
    from polyakov.pipeline.shims.warm import Server

    modules = "snakemake.cli snakemake.workflow snakemake.report snakemake.script nbformat smart_open"
    with patch.dict(os.environ, UNTOUCHED, clear=True):  # it outlives the test that happens to start it
        return Server([*modules.split(), "polyakov.pipeline.run", "polyakov.theories.identical.theory"])


class Forked:
    """A run for the length of a `with` block. `first` is a line of Python that it begins with."""

    def __init__(self, folder, words, variables, first=""):
        self._scratch = tempfile.TemporaryDirectory()
        self._files = Path(self._scratch.name)
        given = {"folder": str(folder), "words": words, "variables": dict(variables), "first": first}
        (self._files / "script").write_text(
            SCRIPT.format(scratch=str(self._files), **given), encoding="utf-8"
        )
        (self._files / "output").touch()
        self._waiting = threading.Thread(target=server().run, args=[str(self._files / "script")])
        self._waiting.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self._waiting.is_alive():
            self.send(signal.SIGKILL)
            self._waiting.join()
        self._scratch.cleanup()

    def output(self):
        return (self._files / "output").read_text(encoding="utf-8", errors="replace")

    def prints(self, words):
        while self._waiting.is_alive() and words not in self.output():
            time.sleep(0.02)
        return words in self.output()

    def send(self, number):
        with suppress(ProcessLookupError):
            os.killpg(int((self._files / "pid").read_text()), number)

    def wait(self):
        self._waiting.join()
        return int((self._files / "status").read_text())
