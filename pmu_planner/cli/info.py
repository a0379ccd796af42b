"""`pmu-planner info`: what was read, and the structure that the paper counts."""

from argparse import Namespace

from pmu_planner.cli.work import Answer, Work
from pmu_planner.reports import fact_counts, fact_sentences
from pmu_planner.structure import junction_partition, special_fort_neighbourhoods
from pmu_planner.table import heading
from pmu_planner.verdict import size_of


def info(options: Namespace) -> Answer:
    work = Work(options)
    grid = work.problem.grid
    counts = {
        "buses": len(grid.buses),
        "edges": len(grid.circuits),
        "circuits": len(grid.branches),
        "islands": len(grid.islands),
        "junctions": len(junction_partition(grid).junctions),
        "initial_rows": len(special_fort_neighbourhoods(grid)),
        "zero_injection_buses": len(work.problem.zero_injection),
        **fact_counts(grid),
    }
    notes = list(grid.notes)
    if plan := work.saved_plan:
        notes.append(f"The saved plan passes the check under {plan.problem.rule}: {size_of(plan)}.")
    figures = (f"  {heading(name):<21}{count:>9,}" for name, count in counts.items())
    keys = {"title": grid.title, **counts, "notes": notes + work.notes}
    return Answer(keys, [grid.title, *figures, *fact_sentences(grid), *notes])
