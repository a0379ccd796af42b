"""The IEEE Common Data Format, in which the IEEE test cases were published."""

from pmu_planner.formats.cdf.network import read_cdf

__all__ = ["read_cdf"]
