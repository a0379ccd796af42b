"""The sections of a Common Data Format file, and the grid that they describe."""

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.cdf.cards import BranchCard, BusCard, base_mva, branch_card, bus_card
from pmu_planner.formats.circuit import TwoPort, phasor
from pmu_planner.formats.text import decode
from pmu_planner.model import Branch, Bus, Grid

Card = TypeVar("Card")
Line = tuple[int, str]

_HEADING = re.compile(
    r"\s*(BUS|BRANCH|LOSS ZONES?|INTERCHANGE|TIE LINES?)(?: DATA)? FOLLOWS?\b", re.IGNORECASE
)
_END = re.compile(r"\s*(?:-9+\b|END OF DATA)", re.IGNORECASE)
_LOAD, _HOLDS_MVAR, _HOLDS_VOLTAGE, _SLACK, _ISOLATED = range(5)
"""The last is not of the format, but files that were converted from others have it."""


def read_cdf(data: bytes, name: str) -> Grid:
    text, notes = decode(data, name)
    builder = GridBuilder(name, "the IEEE Common Data Format")
    builder.note(*notes)
    sections = _Sections(text, builder)
    if (base := next(filter(None, map(base_mva, sections.titles)), None)) is None:
        builder.note("The title line gives no base power, so 100 MVA was assumed.")
    _add_buses(builder, dict(sections.cards("bus", bus_card)), base or 100)
    for number, card in sections.cards("branch", branch_card):
        _add_branch(builder, card, f"{name}, line {number}")
    return builder.build()


class _Sections:
    """Loss zones, interchanges and tie lines only describe the buses and branches further."""

    def __init__(self, text: str, builder: GridBuilder) -> None:
        self._builder = builder
        self._lines: dict[str, list[Line]] = {}
        self._headings: dict[str, str] = {}
        self.titles: list[str] = []
        section, outside = None, []
        for number, line in enumerate(text.split("\n"), 1):
            if heading := _HEADING.match(line):
                section = heading[1].lower()
                if section in self._lines:
                    raise self._fault(number, f"a second {section} section begins; keep one case")
                self._lines[section], self._headings[section] = [], line
            elif _END.match(line):
                section = None
            elif not line.strip(" \t,"):
                continue
            elif section:
                self._lines[section].append((number, line))
            elif not self._lines:
                self.titles.append(line)
            elif bus_card(line) or branch_card(line):
                raise self._fault(number, "this bus or branch is outside its section")
            else:
                outside.append(str(number))
        if section in ("bus", "branch"):
            raise InputError(
                f"{builder.name} is cut off: it ends in the {section} data. If nothing is "
                "missing, end it with a line that holds -999."
            )
        if outside:
            builder.note(f"Text outside the sections was not read, in line {listing(outside, 5)}.")

    def _fault(self, number: int, cause: str) -> InputError:
        return InputError(f"{self._builder.name}, line {number}: {cause}.")

    def cards(
        self, section: str, parse: Callable[[str], Card | None]
    ) -> Iterator[tuple[int, Card]]:
        if section not in self._lines:
            raise InputError(f"{self._builder.name} has no line '{section.upper()} DATA FOLLOWS'.")
        lines = self._lines[section]
        # Some of the published cases announce a wrong number, so it cannot be a cause to refuse.
        stated = re.search(r"\b\d{1,9}\b", self._headings[section])
        if stated and int(stated[0]) != len(lines):
            self._builder.note(
                f"The {section} data announces {stated[0]} items, but holds {len(lines):,}."
            )
        for number, line in lines:
            if (card := parse(line)) is None:
                raise self._fault(
                    number, f"a value of this {section} is missing, out of place or not a number"
                )
            yield number, card


def _add_buses(builder: GridBuilder, cards: dict[int, BusCard], base: float) -> None:
    terminals = builder.with_electrical_data()
    generating = [_HOLDS_VOLTAGE, _SLACK]
    # Where no bus is of type 0, type 1 marks a load bus, as it does in PSS/E and MATPOWER.
    if any(card.kind == _LOAD for card in cards.values()):
        generating.append(_HOLDS_MVAR)
    for card in cards.values():
        bus = _id(card.number)
        load = complex(card.load_mw, card.load_mvar)
        generated = complex(card.generated_mw, card.generated_mvar)
        passive = not (load or generated or card.kind in generating)
        kv = card.kv if card.kv > 0 else None
        builder.add_bus(Bus(bus, card.name, kv, passive), card.kind != _ISOLATED)
        builder.facts.areas[bus] = _id(card.area)
        terminals.guess[bus] = phasor(card.volts, card.degrees)
        terminals.power[bus] = (generated - load) / base
        terminals.shunt[bus] = complex(card.conductance, card.susceptance)
        if card.kind in (_HOLDS_VOLTAGE, _SLACK):
            # A unit that regulates a distant bus is held at the voltage that the file solved.
            local = card.remote_bus in (0, card.number) and card.desired_volts > 0
            terminals.set_point[bus] = card.desired_volts if local else card.volts or 1
        if card.kind == _SLACK:
            terminals.slack_degrees[bus] = card.degrees


def _add_branch(builder: GridBuilder, card: BranchCard, place: str) -> None:
    one, other = _id(card.tap_bus), _id(card.other_bus)
    if missing := [bus for bus in (one, other) if bus not in builder]:
        raise InputError(f"{place}: bus {missing[0]} is not in the bus data.")
    charging = 0.5j * card.charging
    model, kind = TwoPort.pi(complex(card.resistance, card.reactance), charging, charging), "line"
    # The published cases give their transformers the type of a line.
    if card.kind or card.ratio not in (0, 1) or card.degrees:
        model, kind = model.behind(phasor(card.ratio or 1, card.degrees)), "transformer"
    builder.add_branch(Branch(one, other, _id(card.circuit or 1), kind), True, model)


def _id(number: float) -> str:
    return f"{number:.15g}"
