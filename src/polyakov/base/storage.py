"""Stored files: atomic writes, a format version, and a checksum on everything read back."""

import hashlib
import io
import json
import os
import uuid
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from polyakov.base.errors import InputError
from polyakov.base.rows import Json

FORMAT_VERSIONS = {"table": 1, "interpolant": 1, "step": 1, "ensemble": 1}
PathLike = str | os.PathLike[str]


def _damaged(path: PathLike, cause: object) -> InputError:
    return InputError(f"{path} is damaged ({cause}). Delete it and run again to make it anew")


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """A scratch name to write to. It becomes `path` whole, or not at all."""
    target = Path(path)
    scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb") as written:
            os.fsync(written.fileno())  # a full disk may only show here
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror or error}") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def _header(kind: str, made_from: Mapping[str, Json]) -> dict[str, Json]:
    return {"format": f"polyakov-{kind}", "version": FORMAT_VERSIONS[kind], "made_from": made_from}


def _check_header(path: PathLike, kind: str, header: Mapping[str, Json]) -> None:
    if header["format"] != f"polyakov-{kind}":
        raise InputError(f"{path} holds a {header['format']}, not a polyakov-{kind}")
    if header["version"] > FORMAT_VERSIONS[kind]:
        raise InputError(
            f"{path} has format version {header['version']}, and this release reads up to "
            f"{FORMAT_VERSIONS[kind]}. Upgrade polyakov-bootstrap to open it"
        )


@contextmanager
def _reading(path: PathLike) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (FileNotFoundError, PermissionError) as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile) as error:
        raise _damaged(path, error) from None


def save_arrays(path: PathLike, kind: str, made_from: Mapping[str, Json], arrays: Mapping[str, Json]) -> None:
    with atomic(path) as scratch, scratch.open("wb") as file:
        header = _header(kind, made_from) | {"arrays": sorted(arrays)}
        np.savez(file, header=json.dumps(header, sort_keys=True), **arrays)


def load_arrays(path: PathLike, kind: str) -> tuple[dict[str, Json], dict[str, np.ndarray]]:
    """What the file was made from, and its arrays."""
    with _reading(path), zipfile.ZipFile(path) as archive:
        # Reading each member to its end is what makes zipfile verify its CRC.
        arrays = {name[:-4]: np.load(io.BytesIO(archive.read(name))) for name in archive.namelist()}
        header = json.loads(str(arrays.pop("header")))
        _check_header(path, kind, header)
        if sorted(arrays) != header["arrays"]:
            raise _damaged(path, "an array is missing")
        return header["made_from"], arrays


def _digest(record: Mapping[str, Json]) -> str:
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()


def save_record(path: PathLike, kind: str, made_from: Mapping[str, Json], content: Json) -> None:
    record = _header(kind, made_from) | {"content": content}
    write_text(path, json.dumps(record | {"sha256": _digest(record)}, indent=1, allow_nan=False) + "\n")


def load_record(path: PathLike, kind: str) -> Json:
    with _reading(path):
        record = json.loads(Path(path).read_bytes())
        _check_header(path, kind, record)
        if record.pop("sha256") != _digest(record):
            raise _damaged(path, "its checksum does not match")
        return record["content"]
