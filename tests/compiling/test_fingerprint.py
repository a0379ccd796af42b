import re
import shutil

import pytest

from pmu_planner.compiling.fingerprint import PACKAGE, fingerprint, source_files

SOURCES = {
    "one/kernels/first.py": "from pmu_planner.limits import MOST\n",
    "two/deeper/kernels/second.py": "",
    "compiling/decorators.py": "",
    "limits.py": "MOST = 3\n",
    "one/plain.py": "",
}


@pytest.fixture
def package(tmp_path):
    for name, text in SOURCES.items():
        path = tmp_path / "package" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return tmp_path / "package"


@pytest.mark.parametrize("name", SOURCES)
def test_an_edit_counts_if_it_can_reach_a_kernel(package, name):
    before = fingerprint(package)
    (package / name).write_text(SOURCES[name] + "EDITED = True\n")
    assert (fingerprint(package) == before) == (name == "one/plain.py")


def test_a_copy_elsewhere_shares_the_kernels(package, tmp_path):
    assert fingerprint(shutil.copytree(package, tmp_path / "copy")) == fingerprint(package)


def test_a_setting_of_the_compiler_counts(package, monkeypatch):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "0")
    before = fingerprint(package)
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    assert fingerprint(package) != before


def test_no_kernel_lies_outside_the_digest():
    importing = re.compile(rb"compiling\.decorators import .*\b(kernel|routine|inlined)\b")
    users = {path for path in PACKAGE.rglob("*.py") if importing.search(path.read_bytes())}
    assert users
    assert users <= set(source_files())
