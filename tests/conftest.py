import gc

import pytest

from pmu_planner.solver import readiness


def pytest_configure():
    # With every library loaded, the usual 700 has the collector search a large heap all the time.
    gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames and not item.get_closest_marker("main_path"):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def compiled_from_the_start():
    """Or whichever tests came first would run the kernels as plain Python, on a stopped clock."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(readiness, "CACHED_LOOPS", 0)
        yield
