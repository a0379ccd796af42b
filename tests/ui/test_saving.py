"""Studies saved on the planner's computer: what is kept, who can read it, and what can go wrong."""

import errno
import os
import threading
from dataclasses import replace

import pytest

from pmu_planner.errors import InputError
from pmu_planner.model import Problem
from pmu_planner.study import Study
from pmu_planner.ui import opening, visitor
from pmu_planner.ui.arrival import new_workspace
from pmu_planner.ui.saving import MOVE, SWITCH, Autosave, StudyFolder, chosen_folder, finish_saving
from pmu_planner.ui.saving import folder as folder_module
from pmu_planner.ui.steps import Identity
from pmu_planner.ui.tab import Tab
from pmu_planner.ui.workspace import Workspace
from tests.ui.test_workspace import path, settled


@pytest.fixture
def folder(tmp_path):
    return StudyFolder(tmp_path / "data" / "studies")


@pytest.fixture
def work(folder):
    """A new tab, on the study that every new tab has."""
    work = Workspace(Study(Problem(path(6))))
    work.autosave = Autosave(folder, "tab", default=work.identity)
    work.save()
    return saved(work)


def saved(work):
    assert settled(work).autosave.wait(60)
    return work


def pin(work, *buses):
    work.change(replace(work.problem, pinned=buses))
    return saved(work)


def titles(folder):
    return [one.title for one in folder.recent()]


def test_a_tab_is_saved_from_its_first_change_and_comes_back_whole(work, folder):
    assert not folder.path.exists()
    pin(work, "2", "5")
    work.settings = replace(work.settings, time_limit=7)
    assert saved(work).study == folder.last_of("tab").read()
    assert [one.summary for one in folder.recent()] == [
        "power-domination · 2 pinned · 2 PMUs · proved"
    ]
    assert folder.last_of("another tab") is None


def test_another_grid_does_not_overwrite_a_study_and_undo_returns_to_it(work, folder):
    work.change(replace(work.problem, pinned=["2"]))
    work.open("short", lambda: Study(Problem(path(3))))
    saved(work)
    assert sorted(titles(folder)) == ["path 3", "path 6"]
    assert folder.last_of("tab").title == "path 3"
    work.undo()
    assert saved(work).study == folder.last_of("tab").read()
    assert titles(folder) == ["path 6", "path 3"]


def test_a_slow_disk_holds_up_no_change_and_the_last_is_written_at_the_end(
    work, folder, monkeypatch
):
    release, fsync = threading.Event(), os.fsync
    monkeypatch.setattr(os, "fsync", lambda file: release.wait() and fsync(file))
    for bus in "123":
        work.change(replace(work.problem, pinned=[bus]))
        assert not settled(work).autosave.wait(0.01)
    release.set()
    finish_saving()
    assert folder.last_of("tab").read().plan.pmus == ("3",)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")
def test_only_the_owner_can_read_a_study_even_as_it_is_written(work, folder, monkeypatch):
    drafts = set()
    monkeypatch.setattr(os, "fsync", lambda file: drafts.add(os.fstat(file).st_mode & 0o777))
    pin(work, "1")
    folder.last_of("tab").path.chmod(0o644)
    pin(work, "2")
    assert drafts == {file.stat().st_mode & 0o777 for file in folder.path.iterdir()} == {0o600}
    assert folder.path.stat().st_mode & 0o777 == 0o700


def test_the_oldest_go_but_own_work_never_makes_room_for_a_built_in_grid(folder, monkeypatch):
    monkeypatch.setattr(folder_module, "MOST_OWN", 2)
    monkeypatch.setattr(folder_module, "MOST_OTHERS", 1)
    folder.path.mkdir(parents=True)
    others = {folder.path / "mine.json", folder.path / ".0123456789ab.part"}
    abandoned = folder.path / ".ba9876543210.part"
    for file in (*others, abandoned):
        file.touch()
    for file in (folder.path / "mine.json", abandoned):
        os.utime(file, (0, 0))
    for length in range(2, 9):
        folder.save(str(length), Identity(is_own=length < 5), Study(Problem(path(length))))
    assert titles(folder) == ["path 8", "path 4", "path 3"]
    files = set(folder.path.iterdir())
    assert others <= files and len(files - others) == 6


def test_a_study_that_is_reopened_is_listed_once(work, folder):
    pin(work, "2").open("again", folder.last_of("tab").read)
    saved(work)
    assert titles(folder) == ["path 6"]
    pin(work, "2", "3")
    assert titles(folder) == ["path 6"] * 2


@pytest.mark.parametrize("secret", ["../../out", "/etc/x", "*", "a\0b", "\ud800", "x" * 5000])
def test_a_tabs_secret_never_shapes_a_path(folder, tmp_path, secret):
    folder.save("tab", Identity(), Study(Problem(path(2))))
    assert folder.last_of(secret) is None
    folder.save(secret, Identity(), Study(Problem(path(3))))
    assert folder.last_of(secret).title == "path 3"
    assert {file.parent for file in tmp_path.rglob("*") if file.is_file()} == {folder.path}


def test_a_full_disk_is_reported_and_leaves_the_last_save(work, folder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = pin(work, "1").study
    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", full)
        assert "No space left" in pin(work, "2").autosave.causes[0]
    assert folder.last_of("tab").read() == before
    assert len(list(folder.path.iterdir())) == 2
    work.save()
    assert (saved(work).autosave.causes, folder.last_of("tab").read()) == ((), work.study)


def test_a_folder_that_cannot_be_made_is_reported(work, folder):
    folder.path.parent.write_text("a file")
    assert pin(work, "1").autosave.causes[0].startswith(f"Cannot make {folder.path}")
    assert folder.recent() == []


@pytest.mark.parametrize("label", [b"", b"\xff", b"[1, 2, 3]", b"{}"])
def test_damage_to_one_file_costs_no_other(folder, label):
    for tab in "ab":
        folder.save(tab, Identity(is_own=True), Study(Problem(path(3))))
    cut, whole = folder.last_of("a"), folder.last_of("b")
    cut.path.write_bytes(cut.path.read_bytes()[:200])
    whole.path.with_suffix(".label").write_bytes(label)
    assert sorted(titles(folder)) == ["A study", "path 3"]
    assert folder.last_of("b").read().problem.grid.title == "path 3"
    with pytest.raises(InputError, match=f"{cut.path.name} is cut off or damaged"):
        cut.read()


def arrive(monkeypatch, folder, secret, copy_of=""):
    """The workspace that a restarted server gives to a tab."""
    monkeypatch.setattr(visitor, "study_folder", lambda: folder)
    monkeypatch.setattr(opening, "first_study", lambda: Study(Problem(path(2))))
    return new_workspace(Tab(secret, copy_of, is_back=True, height=700), None)


def test_a_restored_tab_goes_on_in_its_own_file_and_a_duplicate_in_another(
    work, folder, monkeypatch
):
    before = pin(work, "2").study
    twin = saved(arrive(monkeypatch, folder, "twin", copy_of="tab"))
    again = saved(arrive(monkeypatch, folder, "tab"))
    assert twin.study == again.study == before
    pin(twin, "3")
    pin(again, "4")
    assert [one.read().plan.pmus for one in folder.recent()] == [("4",), ("3",)]


def test_a_tab_that_cannot_be_restored_says_why_and_leaves_its_file(work, folder, monkeypatch):
    pin(work, "2")
    file = folder.last_of("tab").path
    file.write_text("{")
    again = saved(arrive(monkeypatch, folder, "tab"))
    assert file.name in again.refusal[1]
    assert (pin(again, "1").grid.title, file.read_text()) == ("path 2", "{")
    assert "saves no studies" in settled(arrive(monkeypatch, None, "tab")).refusal[0]


def test_the_environment_moves_the_folder_or_switches_saving_off(monkeypatch, tmp_path):
    for name in (SWITCH, MOVE):
        monkeypatch.delenv(name, raising=False)
    assert chosen_folder().path.parts[-2:] == ("pmu-planner", "studies")
    monkeypatch.setenv(MOVE, str(tmp_path))
    assert chosen_folder().path == tmp_path
    for value in ("off", "OFF", "0", "no", "false"):
        monkeypatch.setenv(SWITCH, value)
        assert chosen_folder() is None
