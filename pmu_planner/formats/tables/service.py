"""Whether something is in service, in the words that tables and graphs use."""

from collections.abc import Mapping
from functools import lru_cache

from pmu_planner.formats.tables.cells import is_no, is_yes, read_flag
from pmu_planner.formats.tables.records import FURTHER, key_of

SERVICE_NAMES = {
    "in_service": "inservice brstatus status branchstatus linestatus stat st state service "
    "closed active enabled online energized energised",
    "out_of_service": "outofservice open isopen normallyopen outage disabled inactive offline "
    "underconstruction",
}
_IN = (
    "in inservice closed active online connected energized energised enabled existing installed "
    "operational operating inoperation inuse working available valid good ok"
)
_OUT = (
    "out outofservice notinservice oos open inactive offline disconnected disabled outage "
    "deenergized deenergised retired decommissioned dismantled removed deleted cancelled canceled "
    "notinstalled notinuse unavailable outoforder faulty failed broken defective invalid bad"
)
_MEANINGS = dict.fromkeys(_IN.split(), True) | dict.fromkeys(_OUT.split(), False)


def in_service(values: Mapping[str, str]) -> bool:
    """Every status counts: a switch can be in service under one heading and open under another."""
    if read_flag(values.get("out_of_service", ""), "out of service"):
        return False
    for role, text in values.items():
        if FURTHER in role and (says_out(text) if role.startswith("in_") else is_yes(text)):
            return False
    status = values.get("in_service", "")
    if is_status(status):
        return says_in_service(status)
    return read_flag(status, "the status") is not False


@lru_cache(maxsize=256)
def _meaning(text: str) -> bool | None:
    return _MEANINGS.get(key_of(text))


def says_in_service(status: str) -> bool:
    return _meaning(status) is True or is_yes(status)


def says_out(status: str) -> bool:
    return _meaning(status) is False or is_no(status)


def is_status(text: str) -> bool:
    """Whether this is a word such as "closed" or "retired", and not a mere yes or no."""
    return _meaning(text) is not None
