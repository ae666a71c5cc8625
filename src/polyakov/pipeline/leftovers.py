"""The files in results/ that the present settings and source would not make."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from polyakov.base.storage import write_text
from polyakov.pipeline.receipts import RESULTS, Receipt
from polyakov.pipeline.recipe import Recipe, keys_behind
from polyakov.pipeline.recipes import Recipes

_LIST = RESULTS / "logs" / "left_over.txt"
_MOST_SHOWN = 20


def left_over(receipts: Mapping[str, Receipt], recipes: Recipes, asked: Iterable[Recipe] = ()) -> list[str]:
    """`asked` are the recipes of this run, which may go beyond what the config lists."""
    wanted = [*asked, *(recipe for name in recipes.plan.theories for recipe in recipes.of_study(name))]
    if "results/comparison.csv" in receipts:
        wanted.append(recipes.compare_with_paper())
    keys = keys_behind(wanted)
    return [path for path, receipt in receipts.items() if receipt.get("key", "") != keys.get(path)]


def name_them(paths: list[str]) -> str:
    """Words for the end of a run. A long list is kept whole in a file."""
    if len(paths) > _MOST_SHOWN:
        write_text(_LIST, "".join(f"{path!r}"[1:-1] + "\n" for path in paths))
        rest = paths[_MOST_SHOWN:]
        folders = dict.fromkeys(Path(*Path(path).parts[:2]).as_posix() for path in rest)
        paths = [*paths[:_MOST_SHOWN], f"and {len(rest)} more in {', '.join(folders)}: see {_LIST}"]
    else:
        _LIST.unlink(missing_ok=True)
    lines = "".join(f"    {path}\n" for path in paths)
    return lines and f"Left over from earlier settings or source, and not deleted:\n{lines}"
