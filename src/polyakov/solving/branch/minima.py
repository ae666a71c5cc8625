"""Steps with no branch to follow: the loss is minimised from given starts, as in the paper's mixed run."""

import math
from dataclasses import replace

from polyakov.base.errors import InputError
from polyakov.solving.branch.routes import reach
from polyakov.solving.branch.step import Step
from polyakov.solving.branch.stepping import SAME_ROOT, solve_from
from polyakov.solving.branch.tracking import distance
from polyakov.solving.path import Move
from polyakov.solving.theory import Parameters, System
from polyakov.theories.mixed.theory import MixedSystem


def starts(system: System) -> list[str]:
    return list(dict.fromkeys(system.study.starts)) if isinstance(system, MixedSystem) else []


def _starting_values(system: System, start: str, goal: Parameters) -> dict[str, float]:
    if start == "free":
        return {}
    assert isinstance(system, MixedSystem)
    single = system.single(goal)
    values = reach(single, single.standard()).values
    roots = {f"lambda_11_double{name[1:]}": math.sqrt(abs(x)) for name, x in values.items() if name[0] == "a"}
    return values | roots


def minimise_step(system: System, move: Move, previous: Step | None) -> list[Step]:
    """One step for each start. With none named, it starts from the previous step."""
    if move.value is None or system.infinite:
        raise InputError("arclength steps and n_max = inf need as many unknowns as rules")
    goal = system.parameters(move.value)
    problem = system.problem(goal)
    origins = {start: _starting_values(system, start, goal) for start in starts(system)}
    origins = origins or {"previous": (previous and previous.root) or {}}
    results = [solve_from(system, problem, problem.scaled(values)) for values in origins.values()]
    gap = max(distance(problem, results[0].x, result.x - results[0].x) for result in results)
    steps = []
    for start, result in zip(origins, results, strict=True):
        values = goal | problem.values(result.x)
        root = values if all(map(math.isfinite, values.values())) else None
        step = Step.of(move.name, move.value, problem, result, note=problem.determinacy(result.x), root=root)
        agreement = {"starts_agree": gap <= SAME_ROOT, "starts_distance": gap} if len(origins) > 1 else {}
        steps.append(replace(step, checks=step.checks | {"start": start} | agreement))
    return steps
