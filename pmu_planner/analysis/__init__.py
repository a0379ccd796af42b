"""Questions about a plan: rules, failures, reasons, budget, phases and the electrical check."""

from pmu_planner.analysis.accuracy import AccuracyCurve, accuracy_curve
from pmu_planner.analysis.alternatives import Alternatives, alternative_plans
from pmu_planner.analysis.budget import PartialPlan, best_coverage
from pmu_planner.analysis.chain import Chain, Link, observation_chain
from pmu_planner.analysis.electrical import ElectricalCheck, NoPowerFlowError, check_electrically
from pmu_planner.analysis.estimate import StateEstimate, expected_errors
from pmu_planner.analysis.failures import FailureReport, single_failures
from pmu_planner.analysis.phases import Phase, Rollout, rollout
from pmu_planner.analysis.reasons import PmuReasons, explain_pmu
from pmu_planner.analysis.remedy_search import Remedies, Remedy, remedies
from pmu_planner.analysis.rules import RuleComparison, compare_rules
from pmu_planner.analysis.siting import SitingReport, siting_report
from pmu_planner.analysis.variants import Comparison, compare_variants
from pmu_planner.analysis.verification import Verification, verify
from pmu_planner.analysis.wiring import best_wiring

__all__ = [
    "AccuracyCurve",
    "Alternatives",
    "Chain",
    "Comparison",
    "ElectricalCheck",
    "FailureReport",
    "Link",
    "NoPowerFlowError",
    "PartialPlan",
    "Phase",
    "PmuReasons",
    "Remedies",
    "Remedy",
    "Rollout",
    "RuleComparison",
    "SitingReport",
    "StateEstimate",
    "Verification",
    "accuracy_curve",
    "alternative_plans",
    "best_coverage",
    "best_wiring",
    "check_electrically",
    "compare_rules",
    "compare_variants",
    "expected_errors",
    "explain_pmu",
    "observation_chain",
    "remedies",
    "rollout",
    "single_failures",
    "siting_report",
    "verify",
]
