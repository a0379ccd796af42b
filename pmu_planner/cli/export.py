"""`pmu-planner export`: the files of a saved plan, which is checked but never searched for."""

from argparse import Namespace

from pmu_planner.cli import request
from pmu_planner.cli.solve import plan_keys, plan_lines
from pmu_planner.cli.work import Answer, Work
from pmu_planner.errors import InputError
from pmu_planner.reports import placement_table


def export(options: Namespace) -> Answer:
    source = options.grid
    if not request.names_study(source):
        raise InputError(
            f"There is no saved study at {source}. `pmu-planner solve GRID --save FILE` makes one."
        )
    study = request.open_source(options, prove_seconds=0)
    if study.plan is None:
        raise InputError(
            *study.notes,
            f"{source} has no plan to export. `solve` with `--save` looks for one.",
        )
    work = Work(options, study=study)
    origin = "This is the saved plan, checked again. No search was made."
    lines = plan_lines(work.plan, origin, work.currency)
    return work.answer(plan_keys(work.plan), lines, placement_table(work.plan))
