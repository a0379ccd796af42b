import json
from pathlib import Path
from typing import NamedTuple

import pytest

from pmu_planner.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def keys(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds path.csv (buses 1 to 6 in a row) and valley.m."""
    valley = Path(__file__).parents[2] / "sample_grids" / "valley.m"
    (tmp_path / "valley.m").write_bytes(valley.read_bytes())
    (tmp_path / "path.csv").write_text("from,to\n1,2\n2,3\n3,4\n4,5\n5,6\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PMU_PLANNER_DEBUG", "1")

    def run(line):
        return Run(main(line.split() if isinstance(line, str) else line), *capsys.readouterr())

    return run
