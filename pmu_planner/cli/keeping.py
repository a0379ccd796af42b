"""`--keep`: adding the plan to the variants of the study that `--save` writes."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace

from pmu_planner.cli import request
from pmu_planner.errors import InputError
from pmu_planner.formats.files import same_file
from pmu_planner.formats.reopening import load_study, news_in
from pmu_planner.model import ReportSettings
from pmu_planner.study import Study, variant_name


def joined(study: Study, options: Namespace, note: Callable[..., None]) -> Study:
    """The study with the variants that the file of `--save` has already, so that none is lost.

    Finds the faults of `--keep` before a long solve.
    """
    if options.keep is None:
        return study
    name = variant_name(options.keep)
    if options.save is None:
        raise InputError("--keep puts the variant in a saved study, so it needs --save FILE.")
    if request.names_study(options.save) and not same_file(options.grid, options.save):
        earlier = load_study(options.save, prove_seconds=0)
        if earlier.problem.grid != study.problem.grid:
            raise InputError(
                f"Cannot keep a variant in {options.save}: that is a study of another grid, "
                f"{earlier.problem.grid.title}. Save to another file."
            )
        note(*(f"{options.save}: {one}" for one in news_in(earlier)))
        own = {variant.name: variant for variant in earlier.variants}
        for variant in study.variants:
            if not own.setdefault(variant.name, variant).holds(variant.plan):
                note(f"Both studies have a variant '{variant.name}'. {options.save} keeps its own.")
        report = earlier.report if study.report == ReportSettings() else study.report
        study = replace(study, variants=tuple(own.values()), report=report)
    if any(variant.name == name for variant in study.variants):
        note(f"This plan replaces the earlier variant '{name}'.")
    return study
