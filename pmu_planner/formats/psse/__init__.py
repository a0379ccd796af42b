"""PSS/E RAW files, versions 32 to 35."""

from pmu_planner.formats.psse.topology import read_raw

__all__ = ["read_raw"]
