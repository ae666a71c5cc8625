"""What the files in results/ were made with, by their receipts: settings.yaml, versions.csv, leftovers."""

import json
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import yaml

from polyakov.base.rows import Json, Row
from polyakov.base.storage import write_text
from polyakov.config.files import merged
from polyakov.output.writers import as_csv
from polyakov.results.receipts import Receipt

Receipts = Mapping[str, Receipt]  # by file
_MOST_SHOWN = 20


def _by_folder(receipts: Receipts) -> dict[str, dict[str, Receipt]]:
    folders: dict[str, dict[str, Receipt]] = defaultdict(dict)
    for path, receipt in receipts.items():
        if receipt:
            folder = path.split("/")[0]
            folders["tables" if folder == "interpolants" else folder][path] = receipt
    return folders


def differences(settings: Json, described: Json) -> dict[str, Json]:
    """Those of `settings` that `described` has with another value."""
    found = {}
    for key in (key for key in settings if key in described and settings[key] != described[key]):
        if key != "ensemble":
            found[key] = settings[key]
        elif inner := differences(settings[key], described[key]):
            found[key] = inner
    return found


def _without_none(value: Json) -> Json:
    if isinstance(value, Mapping):
        return {key: _without_none(x) for key, x in value.items() if x is not None}
    return list(map(_without_none, value)) if isinstance(value, list) else value


def _study(name: str, receipts: Receipts) -> dict[str, Json]:
    """The settings of the study's spectrum, completed from each other file that agrees with them."""
    study: dict[str, Json] = {}
    lists: dict[tuple[str, ...], dict[Json, float]] = {("figures",): {}, ("tables",): {}}
    for path in sorted(receipts, key=lambda path: (not path.endswith("/spectrum.csv"), path.count("/"))):
        settings = receipts[path]["settings"].get(name, {})
        if not differences(settings, study):
            study = merged(study, settings)
            for location, value, rank in receipts[path]["entries"]:
                lists.setdefault(tuple(location), {})[value] = rank
    for (*section, key), ranks in lists.items() if study else ():
        (study[section[0]] if section else study).setdefault(key, sorted(ranks, key=ranks.__getitem__))
    return study


def _exceptions(receipts: Receipts, studies: Mapping[str, Json]) -> str:
    """Comments on the files that the settings do not describe."""
    groups: dict[str, list[str]] = defaultdict(list)
    for path, receipt in receipts.items():
        own = {name: differences(x, studies.get(name, {})) for name, x in receipt.get("settings", {}).items()}
        if not receipt:
            groups["with no record of their settings"].append(path)
        elif other := {name: x for name, x in own.items() if x}:
            groups[f"made instead with {json.dumps(other)}"].append(path)
    return "".join(
        f"\n# Files {words}:\n" + "".join(f"#   results/{json.dumps(path)[1:-1]}\n" for path in paths)
        for words, paths in groups.items()
    )


def settings_text(receipts: Receipts) -> str:
    studies = {name: study for name, own in _by_folder(receipts).items() if (study := _study(name, own))}
    exceptions = _exceptions(receipts, studies)
    for study in studies.values():
        study["overlay"] = [name for name in study.get("overlay", []) if name in studies]
    compared = bool(receipts.get("comparison.csv"))
    config = {"studies": _without_none(studies), "run": [], "compare_with_paper": compared}
    return yaml.safe_dump(config, sort_keys=False, default_flow_style=None) + exceptions


def versions_text(receipts: Receipts) -> str:
    """A row for each study and piece of software. Files are named if only some were made with a version."""
    rows: list[Row] = []
    for name, own in _by_folder(receipts).items():
        users: dict[tuple[str, str], list[str]] = defaultdict(list)
        for path, receipt in own.items():
            for used in receipt["versions"].items():
                users[used].append(path.split("/", 1)[-1])
        for (software, version), files in sorted(users.items()):
            some = " ".join(files) if len(files) < len(own) else ""
            rows.append({"software": software, "version": version, "study": name, "files": some})
    return as_csv(rows) if rows else "software,version,study,files\n"


def describe(receipts: Receipts, results: Path) -> None:
    for name, text in (("settings.yaml", settings_text(receipts)), ("versions.csv", versions_text(receipts))):
        with suppress(OSError):
            if (results / name).read_bytes() == text.encode():
                continue
        write_text(results / name, text)


def name_left_over(names: list[str], results: Path) -> str:
    """Words for the end of a run. A long list is kept whole in a file."""
    paths, listing = [str(results / name) for name in names], results / "logs" / "left_over.txt"
    if rest := names[_MOST_SHOWN:]:
        write_text(listing, "".join(f"{path!r}"[1:-1] + "\n" for path in paths))
        folders = dict.fromkeys(str(results / name.split("/")[0]) for name in rest)
        paths[_MOST_SHOWN:] = [f"and {len(rest)} more in {', '.join(folders)}: see {listing}"]
    else:
        listing.unlink(missing_ok=True)
    lines = "".join(f"    {path}\n" for path in paths)
    return lines and f"Left over from earlier settings or source, and not deleted:\n{lines}"
