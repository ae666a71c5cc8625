"""Memory in MB and time in minutes to ask a scheduler for, from the size of a job.

Memory is about half as much again as is measured, and time several times as much.
"""

import math
import os
from collections.abc import Iterable
from typing import NamedTuple

from polyakov.pipeline.plan import Plan, tables_at
from polyakov.solving.path import Move
from polyakov.solving.theory import Theory
from polyakov.tables.spec import FileSpec, Spec, TableSpec
from polyakov.theories import table_named

_BASE = 500  # a submission holds two nested Snakemake processes, beside the job's Python and NumPy
_JAX, _TABULATING = 350, 150
_START = 30  # seconds, for those processes on a slow file system
_KEPT_TABLES = 32  # by a step that computes tables on its way
_BATCH, _COMPILED_BATCH = 512, 16  # members of an ensemble that are solved at once


def _values(spec: TableSpec) -> float:
    density = 2 ** math.ceil(math.log2(spec.nodes_per_unit))
    return (spec.reach * density + 300) * len(spec.rule_set.rules)  # nodes are denser at low Δ


def _megabytes(spec: Spec) -> float:
    """Of the interpolant: 14 coefficients for each value of the table, or fewer."""
    if isinstance(spec, FileSpec):  # a value takes at least 8 characters
        return 14e-6 * os.path.getsize(spec.path) if os.path.isfile(spec.path) else 0
    return 14 * 8e-6 * _values(spec)


def _table_seconds(spec: TableSpec) -> float:
    return 10 + 2e-5 * _values(spec) + (len(spec.rule_set.rules) / 40) ** 2


def _size(theory: Theory, moves: Iterable[Move] = ()) -> int:
    """The number of variables, at the largest truncation that these moves solve."""
    value = max((move.value for move in moves if move.value is not None), default=None)
    inputs = theory.inputs() | ({} if value is None else theory.given(value))
    tops = [theory.truncated(ladder[-1]) for ladder in theory.ladders(inputs)] if theory.infinite else []
    return max(len(stage.variables(inputs)) for stage in [theory.at(value), *tops])


class _Tables(NamedTuple):
    read: list[Spec]
    computed: list[TableSpec]  # the job makes others like these, at external dimensions on its way


def _tables(theory: Theory, read: list[Spec], value: float | None, from_free: bool) -> _Tables:
    own = read if value is None else tables_at(theory, [value])
    passes = theory.study.tune in theory.externals and len(read) > len(own)
    if from_free and value is not None and theory.externals:
        given = theory.given(value)
        goal = {name: given.get(name, usual) for name, usual in theory.inputs().items()}
        points = [point for route in theory.at(value).routes(goal) for point in route]
        passes |= any(point[name] != goal[name] for point in points for name in theory.externals)
    return _Tables(read, [spec for spec in own if isinstance(spec, TableSpec) and passes])


def _step_tables(plan: Plan, study: str, step: str) -> _Tables:
    job = plan.jobs(study)[step]
    return _tables(plan.theories[study], plan.step_tables(study, step), job.moves[0].value, job.after is None)


def _ensemble_tables(plan: Plan, study: str, n_max: str) -> _Tables:
    theory, read = plan.member(study, n_max), plan.ensemble_tables(study, n_max)
    return _tables(theory, read, plan.ensemble(study).start, from_free=True)


def _solving_memory(tables: _Tables, jacobians: float, compiled: bool) -> int:
    """`jacobians` counts their entries. JAX makes its own copies of the tables."""
    read = sum(map(_megabytes, tables.read))
    on_the_way = max((_TABULATING + _KEPT_TABLES * _megabytes(spec) for spec in tables.computed), default=0)
    return math.ceil(_BASE + 3 * read + on_the_way + 1.6e-4 * jacobians + compiled * (_JAX + 3 * read))


def _solving_minutes(tables: _Tables, seconds: float, moves: int = 1) -> int:
    return math.ceil((_START + seconds + 4 * moves * sum(map(_table_seconds, tables.computed))) / 60)


def table_memory(table: str) -> int:
    return math.ceil(_BASE + 4 * _megabytes(table_named(table)))


def table_minutes(table: str) -> int:
    return math.ceil((_START + _table_seconds(table_named(table))) / 60)


def fit_minutes(table: str) -> int:
    return math.ceil((_START + _megabytes(table_named(table)) / 5) / 60)


def own_table_memory(plan: Plan, study: str) -> int:
    return math.ceil(_BASE + 6 * sum(map(_megabytes, plan.theories[study].tables({}).values())))


def step_memory(plan: Plan, study: str, step: str) -> int:
    theory, size = plan.theories[study], _size(plan.theories[study], plan.jobs(study)[step].moves)
    return _solving_memory(_step_tables(plan, study, step), 4 * size**2, theory.study.solver != "newton")


def step_minutes(plan: Plan, study: str, step: str) -> int:
    theory, size = plan.theories[study], _size(plan.theories[study], plan.jobs(study)[step].moves)
    newton = (1 + (size / 150) ** 3) * (10 if theory.infinite else 1)  # a ladder of truncations
    followed = len(theory.variables(theory.inputs())) if theory.infinite else size
    descent = 0 if theory.study.solver == "newton" else 10 * max(1, followed / 34) ** 2
    moves = len(plan.jobs(study)[step].moves)
    tabulating = moves if theory.study.tune in theory.externals else 1
    return _solving_minutes(_step_tables(plan, study, step), (newton + descent) * moves, tabulating)


def ensemble_memory(plan: Plan, study: str, n_max: str) -> int:
    theory, ensemble = plan.member(study, n_max), plan.ensemble(study)
    size, seeds = _size(theory), len(ensemble.seeds)
    entries = min(max(seeds, _COMPILED_BATCH), _BATCH) * size**2 + seeds * size
    return _solving_memory(_ensemble_tables(plan, study, n_max), entries, ensemble.budget > 0)


def ensemble_minutes(plan: Plan, study: str, n_max: str) -> int:
    theory, ensemble = plan.member(study, n_max), plan.ensemble(study)
    size, seeds = max(18, _size(theory)), max(len(ensemble.seeds), _COMPILED_BATCH)
    seconds = 30 + seeds * size**2 * (2e-7 * ensemble.budget + 1e-5 * max(1, size / 66))
    return _solving_minutes(_ensemble_tables(plan, study, n_max), seconds)


def results_memory(plan: Plan, study: str) -> int:
    """For a job that reads every step of a study, and of those overlaid."""
    theories = [plan.theories[name] for name in plan.drawn(study)]
    numbers = sum(len(each.moves) * _size(each, each.moves) for each in theories)
    return math.ceil(_BASE + 3e-3 * numbers)


def members_memory(plan: Plan, study: str) -> int:
    """For a job that reads every member of an ensemble."""
    sizes = sum(_size(plan.member(study, n_max)) for n_max, _ in plan.batches(study))
    return math.ceil(_BASE + 4e-4 * sizes * len(plan.ensemble(study).seeds))
