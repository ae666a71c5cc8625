"""`polyakov run`: Snakemake on the packaged workflow, in the current folder."""

import hashlib
import os
import sys
from pathlib import Path
from typing import NoReturn

from polyakov.base.storage import write_text
from polyakov.base.text import read_text
from polyakov.config.examples import WORKFLOW
from polyakov.config.files import Sources
from polyakov.pipeline.display import ASKED


def _readable(file: str) -> str:
    """Snakemake opens extra config files itself, as UTF-8 only, and fails with a traceback."""
    Sources([file], {})
    text = read_text(file, "replace")
    if Path(file).read_bytes() == text.encode():
        return file
    copy = Path(".snakemake", "config", hashlib.sha256(text.encode()).hexdigest()[:12], Path(file).name)
    write_text(copy, text)
    return str(copy)


def snakemake_arguments(arguments: list[str]) -> list[str]:
    if arguments[:1] == ["--"]:  # it ends our own options
        arguments = arguments[1:]
    end = arguments.index("--") if "--" in arguments else len(arguments)
    result, option = [], ""
    for argument in arguments[:end]:
        for word in (
            argument.split("=", 1) if argument.startswith(("--configfile", "--profile=")) else [argument]
        ):
            if word.startswith("-"):
                option = word
            elif option in ("--configfile", "--configfiles"):
                word = _readable(word)
            elif option == "--profile" and word in ("slurm", "generic") and not Path(word).exists():
                word = str(WORKFLOW / "workflow" / "profiles" / word)
            result.append(word)
    sized = any(word.startswith(("--cores", "-c", "--jobs", "-j", "--profile")) for word in result)
    return ([] if sized else ["--cores", "all"]) + [
        "--snakefile",
        str(WORKFLOW / "Snakefile"),
        *result,
        *arguments[end:],
    ]


def launch(arguments: list[str]) -> NoReturn:
    """Snakemake takes this process's place, so signals and the exit status are its own."""
    words = [sys.executable, "-m", "snakemake", *snakemake_arguments(arguments)]
    os.execve(sys.executable, words, os.environ | {ASKED: "1"})
