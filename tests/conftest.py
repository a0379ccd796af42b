import gc
import re
from collections import Counter

import pytest

from pmu_planner.solver import readiness

SAMPLE_STEP = 7
"""It shares no factor with the numbers of rules and of failures, so a sample meets them in turn."""

UNSTEADY = re.compile(r"PK\\+x03|\\+x1f\\+x8b| at 0x")
"""In an id: an archive's header, which holds a time, or an object's address."""


def pytest_configure():
    # With every library loaded, the usual 700 has the collector search a large heap all the time.
    gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Put into the slow tier what is not marked for it by name."""
    cases = Counter()
    for item in items:
        if UNSTEADY.search(item.name):  # The two processes would now and then differ on it.
            raise pytest.UsageError(f"Give this test an id that is always the same: {item.nodeid}")
        if "browser" in item.fixturenames and not item.get_closest_marker("main_path"):
            item.add_marker(pytest.mark.slow)
        if item.get_closest_marker("sampled"):
            if cases[item.function] % SAMPLE_STEP:
                item.add_marker(pytest.mark.slow)
            cases[item.function] += 1


@pytest.fixture(scope="session", autouse=True)
def compiled_from_the_start():
    """Or whichever tests came first would run the kernels as plain Python, on a stopped clock."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(readiness, "CACHED_LOOPS", 0)
        yield
