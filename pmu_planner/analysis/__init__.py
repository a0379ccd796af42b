"""Questions about a plan: other rules, failures, reasons, alternatives, budget and phases."""

from pmu_planner.analysis.alternatives import Alternatives, alternative_plans
from pmu_planner.analysis.budget import PartialPlan, best_coverage
from pmu_planner.analysis.chain import Chain, Link, observation_chain
from pmu_planner.analysis.failures import FailureReport, single_failures
from pmu_planner.analysis.phases import Phase, Rollout, rollout
from pmu_planner.analysis.reasons import PmuReasons, explain_pmu
from pmu_planner.analysis.rules import RuleComparison, compare_rules

__all__ = [
    "Alternatives",
    "Chain",
    "FailureReport",
    "Link",
    "PartialPlan",
    "Phase",
    "PmuReasons",
    "Rollout",
    "RuleComparison",
    "alternative_plans",
    "best_coverage",
    "compare_rules",
    "explain_pmu",
    "observation_chain",
    "rollout",
    "single_failures",
]
