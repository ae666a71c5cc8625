"""What Snakemake was asked to do, by its documented flags. It tells a Snakefile none of this."""

import re
import sys
from collections.abc import Sequence

Words = Sequence[str] | None  # those of this process, if not given
DRY = r"--dry.*|-[afFkpt]*n.*"
FORCED = r"--force(all|run)?|-[aknpt]*[fFR].*"
QUIET = r"--quiet|-[afFknpt]*q.*"
SUBMITTED = r"--target-jobs"  # the Snakemake inside a job, such as one on a cluster
_LOOKS = r"--(list.*|lint|d?3?dag|(rule|file)graph|.*summary|archive|containerize|print-comp.*|gen.*)|-[lSD]"
_CLEANS = r"--(delete-.*|cleanup-.*|unlock|conda-c.*-envs.*|container-cleanup-images)"


def _options(words: Words) -> Sequence[str]:
    words = sys.argv if words is None else words
    return words[: words.index("--")] if "--" in words else words


def given(pattern: str, words: Words = None) -> bool:
    return any(re.fullmatch(pattern, word.partition("=")[0]) for word in _options(words))


def only_reports(words: Words = None) -> bool:
    return given("--report(er)?", words) and not given("--report-after-run", words)


def changes_files(words: Words = None) -> bool:
    return not (only_reports(words) or given(f"{DRY}|{_LOOKS}", words))


def runs_jobs(words: Words = None) -> bool:
    return changes_files(words) and not given(_CLEANS, words)


def values(pattern: str, words: Words = None) -> dict[int, str]:
    """The words that follow a flag, by their place."""
    found, taking = {}, False
    for place, word in enumerate(_options(words)):
        if word.startswith("-"):
            flag, _, word = word.partition("=")
            taking = bool(re.fullmatch(pattern, flag))
        if taking and word:
            found[place] = word
    return found
