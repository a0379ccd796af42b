"""Random numbers that come out the same compiled and as plain Python."""

import numpy as np

from pmu_planner.compiling.decorators import Records, inlined


@inlined
def random_bits(records: Records) -> int:
    """31 of them, from a linear congruential generator in the first record's field `random`."""
    record = records[0]
    record.random = record.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(record.random >> np.uint64(33))  # type: ignore[return-value]
