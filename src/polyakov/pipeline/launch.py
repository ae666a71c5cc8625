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
from polyakov.pipeline import flags

_OUR_PROFILE = WORKFLOW / "profiles" / "default"


def _readable(file: str) -> str:
    """Snakemake opens extra config files itself, as UTF-8 only, and fails with a traceback."""
    Sources([file], {})
    text = read_text(file, "replace")
    if Path(file).read_bytes() == text.encode():
        return file
    copy = Path(".snakemake", "config", hashlib.sha256(text.encode()).hexdigest()[:12], Path(file).name)
    write_text(copy, text)
    return str(copy)


def _profile(name: str) -> str:
    is_ours = name in ("slurm", "generic") and not Path(name).exists()
    return str(WORKFLOW / "workflow" / "profiles" / name) if is_ours else name


def _profiles_beneath(words: list[str]) -> list[str]:
    """Snakemake takes one workflow profile. If that is the user's, ours goes beneath all others."""
    own = [*flags.values("--workflow-profile", words).values()] or [
        path for path in ("default", "profiles/default") if Path(path).exists()
    ]
    if own in ([], ["none"]) or Path(own[0]).resolve() == _OUR_PROFILE.resolve():
        return []
    # The flag hides this variable.
    hidden = "none" if flags.given("--profile", words) else os.environ.get("SNAKEMAKE_PROFILE") or "none"
    return [f"--profile={name}" for name in (_OUR_PROFILE, hidden) if name != "none"]


def snakemake_arguments(arguments: list[str]) -> list[str]:
    words = arguments[1:] if arguments[:1] == ["--"] else list(arguments)  # it ends our own options
    for flag, replace in (("--configfiles?", _readable), ("--profile", _profile)):
        for place, value in flags.values(flag, words).items():
            words[place] = words[place].removesuffix(value) + replace(value)
    ours = [] if flags.given("--cores|--jobs|-[cj].*|--profile", words) else ["--cores", "all"]
    speaks = flags.given(f"--logger|--verbose|--printshellcmds|-p|--debug-dag|{flags.QUIET}", words)
    ours += ["--logger", "polyakov"] if flags.runs_jobs(words) and not speaks else []
    ours += _profiles_beneath(words) if "none" not in flags.values("--profile", words).values() else []
    return [*ours, "--snakefile", str(WORKFLOW / "Snakefile"), *words]


def launch(arguments: list[str]) -> NoReturn:
    """Snakemake takes this process's place, so signals and the exit status are its own."""
    os.execv(sys.executable, [sys.executable, "-P", "-m", "snakemake", *snakemake_arguments(arguments)])
