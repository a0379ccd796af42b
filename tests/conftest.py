import pytest

from pmu_planner.solver import readiness


@pytest.fixture(scope="session", autouse=True)
def compiled_from_the_start():
    """Or whichever tests came first would run the kernels as plain Python, on a stopped clock."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(readiness, "CACHED_LOOPS", 0)
        yield
