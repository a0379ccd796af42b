"""Whether a bus or a branch is in service, in the words that tables and graphs use."""

from collections.abc import Mapping

from pmu_planner.formats.tables.cells import is_no, is_yes, read_flag
from pmu_planner.formats.tables.records import FURTHER, key_of

SERVICE_NAMES = {
    "in_service": "inservice brstatus status branchstatus linestatus stat st state service "
    "closed active enabled online energized energised",
    "out_of_service": "outofservice open isopen normallyopen outage disabled inactive offline "
    "underconstruction",
}
_IN = {"in", "inservice", "closed", "active", "online", "connected", "energized", "enabled"}
_OUT = {"out", "outofservice", "notinservice", "open", "inactive", "offline", "disconnected"}
_OUT |= {"disabled", "outage"}


def in_service(values: Mapping[str, str]) -> bool:
    """Every status counts: a switch can be in service under one heading and open under another."""
    if read_flag(values.get("out_of_service", ""), "out of service"):
        return False
    for role, text in values.items():
        if FURTHER in role and (says_out(text) if role.startswith("in_") else is_yes(text)):
            return False
    status = values.get("in_service", "")
    if status and is_status(status):
        return key_of(status) in _IN
    return read_flag(status, "the status") is not False


def says_in_service(status: str) -> bool:
    return key_of(status) in _IN or is_yes(status)


def says_out(status: str) -> bool:
    return key_of(status) in _OUT or is_no(status)


def is_status(text: str) -> bool:
    return key_of(text) in _IN | _OUT
