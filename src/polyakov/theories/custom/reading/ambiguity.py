"""Ask what a column is, with a `columns` line to paste for each answer."""

import json
import re

# Anything else is quoted: YAML would read 1 as a number, and `no` as false.
_PLAIN_NAME = re.compile(r"(?i)(?!(?:no|yes|on|off|true|false|null)$)[^\W\d][\w']*")


def _quoted(name: str) -> str:
    return name if _PLAIN_NAME.fullmatch(name) else json.dumps(name, ensure_ascii=False)


class Ambiguity(Exception):
    """A question, and for each answer the names that `columns` would give to settle it."""

    def __init__(self, question: str, *answers: tuple[str, dict[str, str]]) -> None:
        super().__init__(question)
        self.answers = answers

    def with_answers(self, names: list[str], settled: dict[str, str]) -> str:
        """`settled` has the new names that all answers share."""
        answers = []
        for meaning, renamed in self.answers:
            listed = [_quoted((settled | renamed).get(name, name)) for name in names]
            answers.append(f"for {meaning}, `columns: [{', '.join(listed)}]`")
        return f"{self} Say so in the study: {'; '.join(answers)}"
