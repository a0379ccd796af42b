"""The folder of saved studies.

Each is an ordinary study file, `<tab>-<study>.json`. A small label beside it lets it be listed
without being read. Other files in the folder are left alone.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_data_path

from pmu_planner.errors import InputError
from pmu_planner.formats.files import write_file
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.reopening import read_study
from pmu_planner.formats.study import dump_study
from pmu_planner.plan import Status
from pmu_planner.study import Study
from pmu_planner.ui.steps import Identity
from pmu_planner.verdict import size_of
from pmu_planner.wording import counted

SWITCH, MOVE = "PMU_PLANNER_AUTOSAVE", "PMU_PLANNER_AUTOSAVE_DIR"
MOST_OWN, MOST_OTHERS = 20, 10
"""Unchanged built-in grids and copies are counted apart, so that they push out nobody's work."""
_STUDY_FILE = re.compile(r"([0-9a-f]{16})-([0-9a-f]{32})\.json")
_DRAFT_FILE = re.compile(r"\.[0-9a-f]{12}\.part")
_DRAFT_SECONDS = 3600
"""A draft of this age was left by a server that was killed as it wrote."""


def chosen_folder() -> StudyFolder | None:
    """The folder that the environment asks for. None if saving is switched off."""
    if os.environ.get(SWITCH, "").strip().lower() not in ("", "on", "1", "yes", "true"):
        return None
    if moved := os.environ.get(MOVE):
        with suppress(RuntimeError):  # "~name" names no user.
            return StudyFolder(Path(moved).expanduser().absolute())
        return StudyFolder(Path(moved).absolute())
    return StudyFolder(user_data_path("pmu-planner", appauthor=False) / "studies")


class Saved(NamedTuple):
    path: Path
    tab: str
    name: str
    """That of its `Identity`."""
    time: float
    title: str = "A study"
    summary: str = ""
    is_own: bool = True

    def read(self) -> Study:
        return read_study(read_file(self.path), str(self.path))


class StudyFolder(NamedTuple):
    path: Path

    def save(self, secret: str, identity: Identity, study: Study) -> None:
        """Write a study of this tab, and only then remove those that are too many."""
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make {self.path}: {error.strerror or error}.") from None
        file = self.path / f"{_tab_name(secret)}-{identity.name}.json"
        label = [study.problem.grid.title, summary_of(study), identity.is_own]
        write_file(file, dump_study(study), private=True)
        with suppress(OSError):
            # The disk's own clock can be too coarse to put two saves in order.
            os.utime(file, ns=(time.time_ns(),) * 2)
        write_file(_label_of(file), json.dumps(label).encode(), private=True)
        self._prune()

    def last_of(self, secret: str) -> Saved | None:
        """The study that this tab had open."""
        tab = _tab_name(secret)
        return next((saved for saved in self._all() if saved.tab == tab), None)

    def recent(self) -> list[Saved]:
        """Newest first, without the unchanged copies of any that is listed."""
        everything = self._all()
        seen = {(saved.title, saved.summary) for saved in everything if saved.is_own}
        listed = []
        for saved in everything:
            if saved.is_own or (saved.title, saved.summary) not in seen:
                listed.append(saved)
                seen.add((saved.title, saved.summary))
        return listed

    def _files(self) -> list[Path]:
        try:
            return list(self.path.iterdir())
        except OSError:
            return []

    def _all(self) -> list[Saved]:
        found = filter(None, map(_saved_in, self._files()))
        return sorted(found, key=lambda saved: saved.time, reverse=True)

    def _prune(self) -> None:
        everything = self._all()
        for is_own, most in ((True, MOST_OWN), (False, MOST_OTHERS)):
            for saved in [one for one in everything if one.is_own == is_own][most:]:
                with suppress(OSError):
                    saved.path.unlink()
                    _label_of(saved.path).unlink()
        for file in self._files():
            with suppress(OSError):
                age = time.time() - file.stat().st_mtime
                if _DRAFT_FILE.fullmatch(file.name) and age > _DRAFT_SECONDS:
                    file.unlink()


def summary_of(study: Study) -> str:
    """What tells a study from others of its grid, such as "zero-injection · 8 PMUs · proved"."""
    problem, plan = study.problem, study.plan
    groups = {"pinned": problem.pinned, "forbidden": problem.forbidden}
    parts = [str(problem.rule), *(f"{len(of):,} {state}" for state, of in groups.items() if of)]
    if plan is None or plan.status is Status.INFEASIBLE:
        parts.append("no plan exists" if plan else "no plan yet")
    else:
        proof = "proved" if plan.status is Status.OPTIMAL else "not proved"
        parts += [size_of(plan, study.report.currency), proof]
    if study.variants:
        parts.append(counted(len(study.variants), "variant"))
    return " · ".join(parts)


def _tab_name(secret: str) -> str:
    """The secret comes from the browser, so none of it goes into a path."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()[:16]


def _label_of(file: Path) -> Path:
    return file.with_suffix(".label")


def _saved_in(file: Path) -> Saved | None:
    if not (match := _STUDY_FILE.fullmatch(file.name)):
        return None
    try:
        saved = Saved(file, match[1], match[2], file.stat().st_mtime)
    except OSError:
        return None
    # A study whose label is lost or damaged still opens.
    with suppress(OSError, ValueError, RecursionError):
        match json.loads(_label_of(file).read_bytes()):
            case [str(title), str(summary), bool(is_own)]:
                return saved._replace(title=title, summary=summary, is_own=is_own)
    return saved
