"""`pmu-planner compare`: the plans and variants of saved studies side by side, without a search."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from pmu_planner.analysis.variants import Comparison, compare_variants, with_own_plan
from pmu_planner.cli import console, request
from pmu_planner.cli.paths import check_outputs
from pmu_planner.cli.work import Answer
from pmu_planner.errors import InputError, listing
from pmu_planner.formats import to_csv, write_file
from pmu_planner.formats.reopening import load_study, news_in
from pmu_planner.study import LONGEST_NAME, Study, Variant, unused_name

_MOST_NAMED = 40


def compare(options: Namespace) -> Answer:
    sources: list[str] = options.studies
    if missing := [source for source in sources if not request.names_study(source)]:
        raise InputError(
            *(f"There is no saved study at {source}." for source in missing),
            "`pmu-planner solve GRID --save FILE` makes one.",
        )
    for source in sources:
        check_outputs(Namespace(**vars(options) | {"grid": source}))
    studies = [load_study(source, prove_seconds=0) for source in sources]
    notes = [note for pair in zip(sources, studies, strict=True) for note in _notes(*pair)]
    if not (variants := _variants(sources, studies)):
        raise InputError(*notes, "There is no plan to compare. `solve` with `--save` makes one.")
    currencies = sorted({study.report.currency for study in studies} - {""})
    if len(currencies) > 1:
        notes.append(f"The studies' currencies are {listing(currencies)}. No cost is converted.")
    for note in notes:
        console.tell(note)
    found = compare_variants(variants, currency=currencies[0] if len(currencies) == 1 else "")
    unwritten: Sequence[str] = ()
    if options.csv is not None:
        try:
            write_file(options.csv, to_csv(found.table()))
        except InputError as error:
            unwritten = error.causes
    keys = {
        "summary": found.summary,
        "table": found.table().records(),
        "same_grid": found.same_grid,
        "shared": found.shared,
        "substations": found.substation_table().records() if found.same_grid else [],
        "notes": notes,
    }
    return Answer(keys, _lines(found), unwritten=unwritten)


def _notes(source: str, study: Study) -> list[str]:
    notes = [f"{source}: {note}" for note in news_in(study)]
    if study.plan is None:
        rest = ", so only its variants are compared" if study.variants else " to compare"
        notes.append(f"{source} has no plan{rest}.")
    return notes


def _variants(sources: Sequence[str], studies: Sequence[Study]) -> list[Variant]:
    """With several studies, each name begins with that of its file."""
    found: list[Variant] = []
    for source, study in zip(sources, studies, strict=True):
        for variant in with_own_plan(study)[0]:
            name, stem = variant.name, Path(source).stem
            if len(studies) > 1:
                name = f"{stem[: LONGEST_NAME // 2]}: {name}" if study.variants else stem
            name = unused_name(name.strip() or source, [one.name for one in found])
            found.append(Variant(name, variant.plan))
    return found


def _lines(found: Comparison) -> list[str]:
    sides = found.side_by_side()
    lines = [found.cost_summary, *console.table_lines(sides, most_rows=len(sides.rows))]
    if found.shared_summary:
        lines += ["", found.shared_summary]
        if titles := found.shared_titles:
            rest = " --json gives them all." * (len(titles) > _MOST_NAMED)
            lines.append(f"Shared: {listing(titles, _MOST_NAMED)}.{rest}")
    return lines
