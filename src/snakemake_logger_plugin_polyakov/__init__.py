"""What `polyakov run` shows: progress, warnings and errors. Snakemake's log file has the rest.

Snakemake finds its plugins by the name of their package, and imports them at every start.
"""

import logging
import sys
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_LINES = 4  # of progress, when not on a terminal
_NEWS = ("Nothing to be done", "Terminating processes", "Will exit after", "Waiting at most")
_BAR = "{percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} jobs, {elapsed}"  # jobs differ too much for a time left


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False
    _failed = _interrupted = False
    _bar: Any = None  # a tqdm, on a terminal

    def emit(self, record: logging.LogRecord) -> None:
        event, text, chosen = getattr(record, "event", None), str(record.msg), self.common_settings
        self._failed |= record.levelno >= logging.ERROR
        ended = text.startswith(("Complete log", "Elapsed time"))
        if chosen.dryrun or chosen.verbose or chosen.quiet or chosen.printshellcmds or chosen.debug_dag:
            self._show(self.format(record))  # a profile has said what Snakemake is to print
        elif self._interrupted:
            pass  # the jobs that Ctrl-C ended have nothing to tell
        elif event == LogEvent.RUN_INFO:
            self._begin(vars(record)["stats"]["total"])
        elif event == LogEvent.PROGRESS:
            self._advance(vars(record)["done"], vars(record)["total"])
        elif record.levelno >= logging.WARNING or text.startswith(_NEWS) or (ended and self._failed):
            self._interrupted = text.startswith("Terminating processes")
            self._show(self.format(record))

    def _show(self, text: str) -> None:
        if self._bar is not None:
            self._bar.clear()
        print(text, file=sys.stderr, flush=True)

    def _begin(self, total: int) -> None:
        if sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(total=total, bar_format=_BAR, dynamic_ncols=True, mininterval=0, miniters=1)
        else:
            self._show(f"Running {total} job{'s' * (total != 1)}.")

    def _advance(self, done: int, total: int) -> None:
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif done * _LINES // total > (done - 1) * _LINES // total:
            self._show(f"{done} of {total} done.")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
