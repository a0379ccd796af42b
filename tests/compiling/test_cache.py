"""Starts of a program with one tiny kernel, on caches in every state of repair."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import namedtuple
from pathlib import Path

import platformdirs
import pytest
from platformdirs.macos import MacOS
from platformdirs.unix import Unix
from platformdirs.windows import Windows

from pmu_planner.compiling import cache
from pmu_planner.compiling.decorators import kernel
from pmu_planner.compiling.store import UNUSED_DAYS, open_store

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX owners and modes")


def double(number):
    return 2 * number


@pytest.fixture
def start(home, monkeypatch, caplog):
    """Does what a new process would, and returns whether that compiled."""

    def start():
        monkeypatch.setattr(cache, "_store", None)
        caplog.clear()
        store = cache.kernel_store()
        promised = store.is_complete()
        doubled = kernel(double)
        assert doubled(21) == 42
        store.record_contents()
        compiled = bool(doubled.compiled.stats.cache_misses)
        assert caplog.text.count("Compiling the solver") == compiled
        assert not (promised and compiled)
        return compiled

    return start


def kept(pattern="*"):
    return sorted(cache.kernel_store().folder.glob(pattern))


def test_only_the_first_start_compiles(start, home, caplog):
    assert [start(), start()] == [True, False]
    assert cache.kernel_store().is_complete()
    assert kept()[0].is_relative_to(home / ".cache" / "pmu-planner")
    assert caplog.text == ""


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


DAMAGE = {
    "empty": lambda path: path.write_bytes(b""),
    "cut off": lambda path: path.write_bytes(path.read_bytes()[:-1]),
    "garbage": lambda path: path.write_bytes(b"\x80\x05garbage" * 40),
    "one bit": flip_a_bit,
    "deleted": Path.unlink,
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize(("files", "compiles"), [("double-*", True), ("contents", False)])
def test_a_damaged_file_is_noticed_and_healed(start, damage, files, compiles):
    start()
    (path,) = kept(files)
    DAMAGE[damage](path)
    assert not cache.kernel_store().is_complete()
    assert start() == compiles
    assert cache.kernel_store().is_complete()
    assert not start()


def test_a_sound_file_that_cannot_be_loaded_is_replaced(start):
    start()
    cache.kernel_store().write(kept("double-*")[0].name, b"no pickle")
    kept("contents")[0].unlink()
    assert [start(), start()] == [True, False]


@pytest.mark.parametrize("tool", ["numba", "llvmlite", "numpy"])
def test_an_upgrade_compiles_and_says_so(start, monkeypatch, tool):
    start()
    monkeypatch.setattr(f"{tool}.__version__", "99.0.0")
    assert [start(), start()] == [True, False]


def test_a_full_disk_leaves_nothing_behind_and_is_named(start, monkeypatch, caplog):
    def write_a_little(path, data):
        with path.open("wb") as file:
            file.write(data[:10])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(Path, "write_bytes", write_a_little)
        assert [start(), start()] == [True, True]
    assert caplog.text.count("No space left on device") == 1
    assert kept() == []
    assert [start(), start()] == [True, False]


def refuse(*_, **__):
    raise OSError(errno.EROFS, "Read-only file system")


def homeless(*_, **__):
    raise RuntimeError("Could not determine home directory.")


@pytest.mark.parametrize("system", [Unix, MacOS, Windows])
def test_the_variables_come_before_the_usual_folder_on_every_system(home, monkeypatch, system):
    monkeypatch.setattr(platformdirs, "PlatformDirs", system)
    monkeypatch.setattr("platformdirs.windows.get_win_folder", lambda _: str(home / "Local"))
    usual = {Unix: ".cache", MacOS: "Library/Caches", Windows: "Local"}[system]
    assert open_store("version").folder == home / usual / "pmu-planner" / "version"
    for variable in ("LOCALAPPDATA", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"):
        monkeypatch.setenv(variable, str(home / variable))
        assert open_store("version").folder == home / variable / "pmu-planner" / "version"


@pytest.mark.parametrize("trouble", ["no home", "an unexpanded home", "a file in the way"])
def test_without_a_usable_home_the_temporary_folder_serves(start, home, monkeypatch, trouble):
    if trouble == "no home":
        monkeypatch.setattr(platformdirs, "user_cache_path", homeless)
    elif trouble == "an unexpanded home":
        monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: Path("~/.cache"))
    else:
        (home / ".cache").touch()
    assert [start(), start()] == [True, False]
    assert kept()[0].is_relative_to(tempfile.gettempdir())


def test_with_nothing_writable_each_start_compiles_and_gives_the_remedy(start, monkeypatch, caplog):
    monkeypatch.setattr(Path, "mkdir", refuse)
    assert [start(), start()] == [True, True]
    assert caplog.text.count("Set NUMBA_CACHE_DIR") == 1


def test_a_full_cache_is_used_where_it_is_read_only(start, monkeypatch, caplog):
    start()
    for change in ("mkdir", "touch", "write_bytes"):
        monkeypatch.setattr(Path, change, refuse)
    assert (start(), caplog.text) == (False, "")


@posix
@pytest.mark.parametrize("flaw", ["open to all", "a link", "another's"])
def test_a_temporary_folder_that_others_could_fill_is_not_used(home, monkeypatch, flaw):
    (home / ".cache").touch()
    if flaw == "another's":
        monkeypatch.setattr(os, "getuid", lambda user=os.getuid(): user + 1)  # noqa: B008
    folder = Path(tempfile.gettempdir(), f"pmu-planner-{os.getuid()}")
    if flaw == "a link":
        home.chmod(0o700)
        folder.symlink_to(home)
    else:
        folder.mkdir()
        folder.chmod(0o777 if flaw == "open to all" else 0o700)
    assert open_store("version").folder is None


def test_a_folder_deleted_under_a_running_process_comes_back(home):
    store = open_store("version")
    shutil.rmtree(home / ".cache")
    store.write("name", b"code")
    assert store.read("name") == b"code"


def test_only_long_unused_versions_are_deleted(home):
    root = home / ".cache" / "pmu-planner"
    old, recent, used_again = "a" * 16, "b" * 16, "c" * 16
    for name in (old, recent, used_again, "notes"):
        (root / name).mkdir(parents=True)
        (root / name / "file").touch()
        then = time.time() - (UNUSED_DAYS + (-1 if name == recent else 1)) * 24 * 3600
        os.utime(root / name, (then, then))
    open_store(used_again)
    open_store(recent)
    assert {path.parent.name for path in root.glob("*/file")} == {recent, used_again, "notes"}


def low_of(pair):
    return pair.low


Pair = namedtuple("Pair", "low high")


def test_a_tuple_whose_fields_have_moved_gets_new_code(home, monkeypatch):
    monkeypatch.setattr(cache, "_store", None)
    assert kernel(low_of)(Pair(low=1, high=2)) == 1
    monkeypatch.setitem(globals(), "Pair", namedtuple("Pair", "high low"))
    assert kernel(low_of)(Pair(low=1, high=2)) == 1


PROGRAM = """
from pmu_planner.compiling.decorators import kernel

@kernel
def double(number):
    return 2 * number

print(double(21), double(0.25))
"""


@pytest.mark.slow
def test_processes_that_compile_at_once_leave_a_cache_for_the_next(home):
    def begin():
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        checkout = Path(__file__).parents[2]
        return subprocess.Popen([sys.executable, "-c", PROGRAM], cwd=checkout, **pipes)

    answers, messages = zip(*(one.communicate() for one in [begin(), begin()]), strict=True)
    assert answers == ("42 0.5\n", "42 0.5\n")
    assert "Compiling the solver" in "".join(messages)
    assert begin().communicate() == ("42 0.5\n", "")
