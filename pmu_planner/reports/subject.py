"""What a report or a workbook is about: a plan, or a study with its plan."""

from collections.abc import Iterable

from pmu_planner.electrical import sound_plan
from pmu_planner.errors import InputError
from pmu_planner.model import ReportSettings
from pmu_planner.plan import Plan
from pmu_planner.study import Study, Variant, distinct_variants


def subject_of(
    given: Plan | Study, report: ReportSettings | None, variants: Iterable[Variant] | None = None
) -> tuple[Plan, ReportSettings, tuple[Variant, ...]]:
    """The checked plan, with a study's own settings and variants unless others are given."""
    if not isinstance(given, Plan | Study):
        raise InputError(f"A {type(given).__name__} cannot be reported: give a plan or a study.")
    if not isinstance(report, ReportSettings | None):
        raise InputError(f"`report` is {report!r}: give ReportSettings(title=..., author=...).")
    study = given if isinstance(given, Study) else Study(given.problem, given)
    if study.plan is None:
        raise InputError("The study has no plan yet: solve its problem first.")
    kept = study.variants if variants is None else distinct_variants(variants)
    return sound_plan(study.plan), report or study.report, kept
