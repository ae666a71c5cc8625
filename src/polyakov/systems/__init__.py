"""Systems: how a study's settings become problems, and how each is joined to a known solution."""

from polyakov.config.study import CustomStudy, MixedStudy, SingleStudy, Study
from polyakov.systems.base import System
from polyakov.systems.custom import CustomSystem
from polyakov.systems.mixed import MixedSystem
from polyakov.systems.single import SingleSystem
from polyakov.tables.cache import TableSource, cached
from polyakov.tables.interpolant import Interpolant


def make_system(study: Study, source: TableSource = cached, own_table: Interpolant | None = None) -> System:
    if isinstance(study, SingleStudy):
        return SingleSystem(study, source)
    if isinstance(study, MixedStudy):
        return MixedSystem(study, source)
    assert isinstance(study, CustomStudy)
    return CustomSystem(study, own_table)
