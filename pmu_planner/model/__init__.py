"""Plain values: the grid, and what the planner asks about it."""

from pmu_planner.model.choices import Failure, Method, Rule, SiteStatus
from pmu_planner.model.electrical_data import Complexes, ElectricalData
from pmu_planner.model.facts import Facts
from pmu_planner.model.grid import Branch, Bus, BusName, Edge, Grid
from pmu_planner.model.problem import (
    COST_DECIMALS,
    MAX_COST,
    MILLION,
    Problem,
    Site,
    exact_amount,
    tidy_cost,
)
from pmu_planner.model.settings import Settings

__all__ = [
    "COST_DECIMALS",
    "MAX_COST",
    "MILLION",
    "Branch",
    "Bus",
    "BusName",
    "Complexes",
    "Edge",
    "ElectricalData",
    "Facts",
    "Failure",
    "Grid",
    "Method",
    "Problem",
    "Rule",
    "Settings",
    "Site",
    "SiteStatus",
    "exact_amount",
    "tidy_cost",
]
