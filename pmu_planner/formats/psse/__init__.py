"""PSS/E files: RAW, versions 29 to 36, and RAWX. Both become a `Case`, and that a grid."""

from pmu_planner.formats.psse.raw import parse_raw
from pmu_planner.formats.psse.rawx import parse_rawx
from pmu_planner.formats.psse.topology import grid_of
from pmu_planner.formats.text import decode
from pmu_planner.model import Grid

__all__ = ["read_raw", "read_rawx"]


def read_raw(data: bytes, name: str) -> Grid:
    text, notes = decode(data, name)
    return grid_of(parse_raw(text, name), notes)


def read_rawx(data: bytes, name: str) -> Grid:
    text, notes = decode(data, name)
    return grid_of(parse_rawx(text, name), notes)
