"""Systems: how a study's settings become problems, and how each is joined to a known solution."""

from polyakov.solving.study import CustomStudy, MixedStudy, SingleStudy, Study
from polyakov.solving.theory import System
from polyakov.tables.cache import TableSource, cached
from polyakov.tables.interpolant import Interpolant
from polyakov.tables.spec import TableSpec
from polyakov.theories.custom.theory import CustomSystem
from polyakov.theories.identical.rules import IdenticalRules
from polyakov.theories.identical.theory import SingleSystem
from polyakov.theories.mixed.rules import MixedRules
from polyakov.theories.mixed.theory import MixedSystem


def make_system(study: Study, source: TableSource = cached, own_table: Interpolant | None = None) -> System:
    if isinstance(study, SingleStudy):
        return SingleSystem(study, source)
    if isinstance(study, MixedStudy):
        return MixedSystem(study, source)
    assert isinstance(study, CustomStudy)
    return CustomSystem(study, own_table)


def table_named(name: str) -> TableSpec:
    return TableSpec.from_name(name, [IdenticalRules, MixedRules])
