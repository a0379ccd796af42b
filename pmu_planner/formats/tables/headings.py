"""What the heading of a column tells about whether the column decides that a row counts."""

import re

from pmu_planner.formats.tables.records import Vocabulary, key_of
from pmu_planner.formats.tables.service import SERVICE_NAMES

_STATUSES = Vocabulary(
    in_service=f"{SERVICE_NAMES['in_service']} inserv servicestatus operational operating "
    "operatingstatus operationalstatus inoperation inuse use used include included connected "
    "working available valid aktiv inbetrieb enservice enservicio",
    out_of_service=f"{SERVICE_NAMES['out_of_service']} outserv oos notinservice retired removed "
    "deleted decommissioned exclude excluded ignore skip faulty failed broken disconnected",
)
_ABOUT_STATUS = re.compile(
    r"status|inservice|ofservice|^active|active$|enabled|availab|condition|select|chosen|decision"
)
_LEGEND = re.compile(r"\(?\b(y/n|yes/no|[01]/[01]|true/false)\b\)?", re.I)
_FILLERS = "is has the a bus line branch meter pmu flag"
_FACTS = (
    "name label substation station sub area zone region country state owner kv voltage cost price "
    "lat latitude lon longitude zero injection zi zib dc hvdc terminal capacity load loads gen "
    "generator generation plant slack observe observed observing needs step by channels currents "
    "neighbours neighbors degree expected error percent item id index idx circuit ckt from to "
    "how unnamed after mw mvar mva km pu base total"
)
_GRID_FACTS = (
    "r x y z b c g p q s v pd qd pg qg gs bs vm va vmin vmax br tap ratio shift shifter angle ang "
    "angmin angmax deg degree rate ratea rateb ratec rating limit min max nom pos side neutral "
    "length len resistance reactance susceptance conductance impedance charging shunt ohm per nf "
    "us ka i df key met metered end underground underwater overhead cable transformer trafo xfmr "
    "tie extendable phases type ref reference pv pq gi bi gj bj o f demand fraction"
)
_ORDINALS = re.compile(
    r"phase|stage|order|rank|priority|year|type|class|group|tier|weight|^(no|nr)$"
)


def status_role(heading: str) -> str | None:
    """ "in_service" or "out_of_service", also for "Meter active (Y/N)" and "is_retired"."""
    words = _words(_LEGEND.sub("", heading), r"[^\W_]+")
    return _STATUSES.role("".join(word for word in words if word not in _FILLERS.split()))


def is_about_status(heading: str) -> bool:
    return bool(_ABOUT_STATUS.search(key_of(heading)))


def is_count(heading: str, nouns: str) -> bool:
    """Such as "quantity", "PMUs" or "No. of circuits". `nouns` is a pattern for what is counted."""
    things = f"({nouns})(e?s)"
    pattern = rf"({things}?)?(count|qty|quantity|multiplicity)|anzahl|units|{things}"
    return bool(re.fullmatch(rf"{pattern}|(n|no|nr|num|number)(of)?{things}?", key_of(heading)))


def is_mark(heading: str, nouns: str) -> bool:
    """Such as "has PMU" or "selected"."""
    verbs = "placed|place|placement|selected|select|chosen|install|present|here|location"
    pattern = rf"(is|has|with)?(({nouns})({verbs})?|({verbs})({nouns})?)"
    return bool(re.fullmatch(pattern, key_of(_LEGEND.sub("", heading))))


def mentions(heading: str, nouns: str) -> bool:
    return bool(re.search(nouns, key_of(heading)))


def is_fact(heading: str, *, of_grid: bool) -> bool:
    """Whether it describes a row, as "zero injection" does. `of_grid` adds the electrical ones."""
    words = set(_words(heading, r"[^\W\d_]+"))
    facts = {*_FACTS.split(), *(_GRID_FACTS.split() if of_grid else ())}
    # A blank under "PMU id" may well mean that there is no PMU.
    if words & {"pmu", "meter"} and words & {"id", "name", "label"}:
        return False
    return not words.isdisjoint(facts) and words <= {*facts, *_FILLERS.split()}


def is_ordinal(heading: str) -> bool:
    """Whether 1, 2 and 3 under it are no counts."""
    return bool(_ORDINALS.search(key_of(heading)))


def is_bus_type(heading: str) -> bool:
    return key_of(heading) in ("type", "bustype", "ide", "code", "typecode")


def is_information(heading: str) -> bool:
    """The planner's way to say that a column decides nothing."""
    return key_of(heading).startswith("info")


def _words(heading: str, word: str) -> list[str]:
    """Also those of "isActive", but not of "kV" or "baseKV"."""
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)
    return re.findall(word, apart.casefold())
