"""Plain values: the grid, and what the planner asks about it."""

from pmu_planner.model.choices import (
    BOTH,
    ElementKind,
    Failure,
    FailureKind,
    Listed,
    MeterKind,
    Method,
    Rule,
    SiteStatus,
)
from pmu_planner.model.contingencies import Contingency, Element
from pmu_planner.model.costs import MAX_COST, MILLION, exact_amount, millionths, tidy_cost
from pmu_planner.model.devices import Device, Placement
from pmu_planner.model.electrical_data import Complexes, ElectricalData
from pmu_planner.model.facts import Facts, SourceBranch
from pmu_planner.model.grid import Branch, Bus, BusName, Edge, Grid
from pmu_planner.model.meters import Meter
from pmu_planner.model.options import Group, Option
from pmu_planner.model.outages import Outage
from pmu_planner.model.problem import MAX_PMUS_PER_BUS, OPTIONS, Problem
from pmu_planner.model.report_settings import SECTIONS, ReportSettings
from pmu_planner.model.settings import Settings
from pmu_planner.model.sites import Site
from pmu_planner.model.siting import RequiredElement

__all__ = [
    "BOTH",
    "MAX_COST",
    "MAX_PMUS_PER_BUS",
    "MILLION",
    "OPTIONS",
    "SECTIONS",
    "Branch",
    "Bus",
    "BusName",
    "Complexes",
    "Contingency",
    "Device",
    "Edge",
    "ElectricalData",
    "Element",
    "ElementKind",
    "Facts",
    "Failure",
    "FailureKind",
    "Grid",
    "Group",
    "Listed",
    "Meter",
    "MeterKind",
    "Method",
    "Option",
    "Outage",
    "Placement",
    "Problem",
    "ReportSettings",
    "RequiredElement",
    "Rule",
    "Settings",
    "Site",
    "SiteStatus",
    "SourceBranch",
    "exact_amount",
    "millionths",
    "tidy_cost",
]
