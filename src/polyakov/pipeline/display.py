"""What `polyakov run` shows of a run: progress, warnings and errors. Snakemake's log file has the rest."""

import logging
import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from snakemake.workflow import Workflow

ASKED = "_POLYAKOV_RUN"  # the environment variable by which `polyakov run` asks for it
_LINES = 4  # of progress, when not on a terminal
_NEWS = ("Nothing to be done", "Terminating processes", "Will exit after", "Waiting at most")


class Lines:
    def __init__(self, total: int) -> None:
        self._total, self._shown = total, 0
        print(f"Running {total} job{'s' * (total != 1)}.", file=sys.stderr)

    def advance(self, done: int) -> None:
        if (part := done * _LINES // self._total) > self._shown:
            self._shown = part
            print(f"{done} of {self._total} done.", file=sys.stderr)

    def clear(self) -> None:
        pass

    def close(self) -> None:
        pass


class Bar:
    def __init__(self, total: int) -> None:
        from tqdm import tqdm

        # No time left is shown: jobs differ too much for a guess.
        layout = "{percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} jobs, {elapsed}"
        self._bar = tqdm(total=total, bar_format=layout, dynamic_ncols=True, mininterval=0, miniters=1)
        self.clear, self.close = self._bar.clear, self._bar.close

    def advance(self, done: int) -> None:
        self._bar.update(done - self._bar.n)


class _Tidy(logging.Filter):
    """Stands before the handler that writes to the terminal. Only a real run is held back."""

    def __init__(self, workflow: "Workflow") -> None:
        super().__init__()
        self._workflow, self._failed, self._interrupted = workflow, False, False
        self._progress: Lines | Bar | None = None

    def filter(self, record: logging.LogRecord) -> bool:
        workflow, event, text = self._workflow, getattr(record, "event", None), str(record.msg)
        if workflow.executor_plugin is None:  # not a run, or its opening words
            return event != "workflow_started" and not text.startswith("Assuming unrestricted")
        if self._interrupted:  # the jobs that Ctrl-C ended have nothing to tell
            return False
        self._interrupted = text.startswith("Terminating processes")
        if event == "run_info":
            self._progress = (Bar if sys.stderr.isatty() else Lines)(len(workflow.dag))
        self._failed |= record.levelno >= logging.ERROR
        ended = text.startswith(("Complete log", "Elapsed time"))
        shown = record.levelno >= logging.WARNING or text.startswith(_NEWS) or (ended and self._failed)
        if self._progress is not None:
            if event == "progress":
                self._progress.advance(vars(record)["done"])
            elif ended or self._interrupted:
                self._progress.close()
            elif shown:
                self._progress.clear()
        return shown


def tidy_output(workflow: "Workflow") -> None:
    """Unless the user has said what Snakemake is to print."""
    chosen = workflow.output_settings
    own = chosen.dryrun or chosen.verbose or chosen.quiet or chosen.printshellcmds or chosen.debug_dag
    if os.environ.pop(ASKED, None) and not own:
        for handler in workflow.logger_manager.logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(_Tidy(workflow))
