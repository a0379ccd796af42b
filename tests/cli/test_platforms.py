"""What Windows and macOS do otherwise, acted out on any system."""

import errno
import io
import os
import stat
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

from pmu_planner.cli import main, request
from pmu_planner.compiling.store import Store


@pytest.fixture
def disk_that_ignores_case(monkeypatch):
    real_stat = os.stat

    def folded(name):
        return unicodedata.normalize("NFC", name).lower()

    def lenient_stat(path, **options):
        try:
            return real_stat(path, **options)
        except FileNotFoundError:
            for other in Path(path).parent.iterdir():
                if folded(other.name) == folded(Path(path).name):
                    return real_stat(other, **options)
            raise

    monkeypatch.setattr(os, "stat", lenient_stat)


@pytest.mark.parametrize(
    "outputs",
    [
        "--csv Path.CSV",
        "--csv new.csv --buses-csv NEW.csv",
        "--csv \u00e9.csv --report e\u0301.csv",
    ],
)
def test_another_spelling_of_a_file_is_that_file(run, disk_that_ignores_case, outputs):
    before = sorted(Path().iterdir())
    result = run(f"solve path.csv {outputs}")
    assert (result.status, "also uses that file" in result.err) == (2, True)
    assert sorted(Path().iterdir()) == before


def test_a_disk_that_tells_case_apart_takes_both_names(run):
    if Path("PATH.CSV").exists():
        pytest.skip("this disk ignores case")
    assert run("solve path.csv --csv Path.csv --buses-csv PATH.csv").status == 0
    assert len({path.read_bytes() for path in Path().glob("*.csv")}) == 3


def test_a_hard_link_to_the_input_is_the_input(run):
    Path("link.csv").hardlink_to("path.csv")
    result = run("check path.csv --pmus 1 --csv link.csv")
    assert (result.status, "also uses that file" in result.err) == (2, True)


def test_a_read_only_target_on_windows_is_named_and_leaves_no_draft(run, monkeypatch):
    def guarded(change):
        def unless_read_only(*paths):
            if not Path(paths[-1]).stat().st_mode & stat.S_IWUSR:
                raise PermissionError(errno.EACCES, "Access is denied")
            change(*paths)

        return unless_read_only

    Path("old.csv").write_text("old")
    Path("old.csv").chmod(stat.S_IRUSR)
    before = sorted(Path().iterdir())
    with monkeypatch.context() as windows:
        windows.setattr(os, "replace", guarded(os.replace))
        windows.setattr(os, "unlink", guarded(os.unlink))
        result = run("check path.csv --pmus 1 --csv old.csv")
    assert (result.status, "Cannot write old.csv: Access is denied" in result.err) == (2, True)
    assert (sorted(Path().iterdir()), Path("old.csv").read_text()) == (before, "old")


class ClosedPipeOnWindows(io.FileIO):
    def write(self, data):
        if not os.path.samestat(os.fstat(self.fileno()), Path(os.devnull).stat()):
            raise OSError(errno.EINVAL, "Invalid argument")
        return len(data)


@pytest.mark.parametrize(
    ("stream", "line", "status"),
    [
        ("stdout", "check path.csv --pmus 1", 0),
        ("stdout", "check path.csv --pmus 1 --rule direct --json", 1),
        ("stderr", "check path.csv --pmus 99", 2),
    ],
)
def test_a_closed_pipe_on_windows_changes_no_status(run, monkeypatch, stream, line, status):
    with io.TextIOWrapper(ClosedPipeOnWindows("pipe", "w")) as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, stream, pipe)
        assert main(line.split()) == status


@pytest.mark.parametrize(("argument", "status"), [("--help", 0), ("--version", 0), ("solve", 2)])
def test_a_real_process_ends_quietly_on_closed_pipes(argument, status):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "pmu_planner", argument]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], stdout=writing, stderr=writing)
    os.close(writing)
    assert done.returncode == status


def test_compiling_is_told_even_while_a_study_opens(run, monkeypatch):
    def open_slowly(*arguments, open_source=request.open_source):
        Store(None).say_once("Compiling")
        return open_source(*arguments)

    monkeypatch.setattr(request, "open_source", open_slowly)
    result = run("check path.csv --pmus 1 --json")
    assert (result.err.count("Compiling"), result.keys["observable"]) == (1, True)
