"""Text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from polyakov.base.errors import InputError
from polyakov.base.storage import PathLike

NOT_UNICODE = "the text is not UTF-8 or UTF-16. Save it as UTF-8"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    head = data[:200]
    if head.count(0) > len(head) / 4:  # UTF-16 without a mark: ASCII has a zero in every other byte
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    return "utf-8-sig"


def read_text(path: PathLike, errors: str = "strict") -> str:
    """The file's text, with every kind of line end as a newline. `errors` is as for `bytes.decode`."""
    try:
        data = Path(path).read_bytes()
        text = data.decode(_encoding(data), errors)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: {NOT_UNICODE}") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
