"""Whose end it is, where a branch ends: the theory's, the truncation's, or that of the route we took."""

from polyakov.solving.branch.causes import FOLD
from polyakov.solving.branch.routes import Journey, follow, nearby_root, reach
from polyakov.solving.model import EXTRA, Values
from polyakov.solving.theory import Theory, Truncation

_FURTHER = 3  # how far an end may still move, in units of its move from half the truncation


def _distance(one: Values, other: Values) -> float:
    return max(abs(one[name] - other[name]) for name in one if name in other)


def _moving(journey: Journey) -> list[str]:
    start, goal = journey.leg
    return [name for name in goal if start[name] != goal[name]]


def _again(theory: Theory, journey: Journey) -> tuple[int, Journey] | None:
    """The last leg at another truncation, if that takes no new tables along the way."""
    (start, goal), (n_max, table) = journey.leg, theory.truncation
    if not theory.ladders(goal) or set(_moving(journey)) & set(theory.externals):
        return None
    size = n_max // 2 if n_max >= 4 else n_max + 4
    other, inputs = theory.truncated(Truncation(size, max(size, table))), {name: start[name] for name in goal}
    problem = other.problem(inputs)
    if not problem.is_square or set(goal) - {*problem.inputs, *theory.externals}:
        return None
    root = nearby_root(problem, start)
    first = reach(other, inputs) if root is None else Journey(inputs | root, [])
    second = first if first.ending else follow(other, first.values, goal)
    return (size, second) if second.end else None


def _compared(theory: Theory, journey: Journey) -> tuple[bool | None, str]:
    """Whether the truncation decides if the goal is reached (None if unknown), and the evidence."""
    if (again := _again(theory, journey)) is None:
        at_top = journey.cause is not None and journey.cause.at_top
        return (True, "that is the highest operator kept") if at_top else (None, "")
    size, other = again
    if other.ending is None:
        return True, f"n_max = {size} does reach these inputs"
    name = max(_moving(journey), key=lambda name: abs(journey.leg[1][name] - journey.leg[0][name]))
    move, gap = _distance(journey.end, other.end), _distance(journey.end, journey.leg[1])
    return _FURTHER * move > gap, f"at n_max = {size} it lies at {name} = {other.end[name]:.6g}"


def _has_other_routes(theory: Theory, journey: Journey, goal: Values) -> bool:
    moving = _moving(journey)
    added = any(name in theory.named and theory.named[name].family == EXTRA for name in moving)
    return added or len(moving) > 1 or journey.leg[1] != goal


def explain(theory: Theory, journey: Journey, goal: Values, from_free_field: bool) -> str:
    """Where and why `journey` ended, what that says about the inputs `goal`, and what to try."""
    if journey.cause is None or not _moving(journey):
        return str(journey.ending)
    if journey.cause.numerical:
        return f"{journey.ending}. This is a limit of the numerics, and the theory may go on"
    sentences, remedy = [str(journey.ending)], journey.points[-1].problem.model.remedy
    by_truncation, evidence = _compared(theory, journey)
    if by_truncation:
        sentences.append(f"This end depends on the truncation, n_max = {theory.truncation.n_max}: {evidence}")
        sentences.append(f"Try {'a large finite n_max' if theory.infinite else remedy}")
    elif from_free_field and _has_other_routes(theory, journey, goal):
        sentences.append(
            "This is the end of our route from the free field, and these inputs may still have a solution"
        )
        sentences.append("Try a study that tunes one input toward them, from a point that does solve")
    elif by_truncation is None:
        sentences += ["If a larger n_max ends at the same place, the end is the theory's own"] * bool(
            theory.ladders(goal)
        )
    else:
        sentences.append(
            f"The theory's own branch seems to end about here, whatever the truncation: {evidence}"
        )
        sentences += ["Try inputs short of that end"] * (journey.cause != FOLD)
    if journey.cause == FOLD and not by_truncation:
        sentences.append("A study with `arclength` steps can go round the fold")
    return ". ".join(sentences)
