import tempfile

import platformdirs
import pytest
from platformdirs.unix import Unix

from pmu_planner.compiling import decorators
from pmu_planner.compiling.allowance import Allowance


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty home and an empty temporary folder, and no other place for a cache."""
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.delenv(variable, raising=False)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.setattr(platformdirs, "PlatformDirs", Unix)  # The tests look in `.cache`.
    for name in ("home", "temporary"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(decorators, "allowance", Allowance())  # A solve may have opened it.
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return tmp_path / "home"
