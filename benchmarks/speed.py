"""Measure the figures of docs/reference/performance.md, and write them there.

python -m benchmarks.speed [SECTION ...]
"""

import argparse
import sys
from collections.abc import Callable
from functools import partial

from benchmarks import (
    accuracy,
    against_peer,
    browser,
    budgets,
    channels,
    easy_grids,
    failures,
    first_start,
    hard_grids,
    stopping,
    studies,
    verification,
)
from benchmarks.page import CHECKOUT, machine, reference_loop, with_section
from pmu_planner.solver import warm_up

PAGE = CHECKOUT / "docs" / "reference" / "performance.md"
SECTIONS: dict[str, Callable[[], str]] = {
    "easy": easy_grids.proofs,
    "published": easy_grids.against_published,
    "clicks": easy_grids.clicks,
    "processes": first_start.whole_processes,
    "launch": first_start.dashboard_start,
    "stopping": stopping.overruns,
    "requests": easy_grids.other_requests,
    "failures": failures.optima_and_long_list,
    "costs": against_peer.uneven_costs,
    "equipment": against_peer.equipment,
    "channels": partial(channels.channel_limits, large=False),
    "channels-large": partial(channels.channel_limits, large=True),
    "budgets": budgets.budgets,
    "hard": hard_grids.one_minute,
    "proofs": hard_grids.proofs,
    "scaling": hard_grids.scaling,
    "accuracy": accuracy.estimates_and_targets,
    "studies": studies.studies,
    "small": studies.small_requests,
    "verify": verification.confirmations,
    "dashboard": browser.dashboard,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"there is no section {', '.join(sorted(unknown))}")
    warm_up()  # Or the first small solves would run uncompiled.
    for number, name in enumerate(chosen, 1):
        print(f"[{number}/{len(chosen)}] {name}", file=sys.stderr, flush=True)
        table = f"{SECTIONS[name]()}\n\n{reference_loop()}"
        print(table, end="\n\n", flush=True)
        for section, text in ((name, table), ("machine", f"Measured on {machine()}.")):
            PAGE.write_text(with_section(PAGE, section, text), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
