"""Checks an XML file before pypowsybl sees it, and walks through its top-level elements."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from pmu_planner.errors import InputError
from pmu_planner.formats.packing import Member
from pmu_planner.formats.powsybl.survey import Survey
from pmu_planner.formats.text import decode, peek

_DECLARATION = re.compile(r"\A\s*<\?xml\b[^>]*\?>")
_ENCODING = re.compile(r"\A\s*<\?xml\b[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_DEEPEST = 100


def as_utf8(file: Member, survey: Survey) -> Member:
    """In one known encoding, so that the importer cannot see other markup than was checked."""
    declared = _ENCODING.match(peek(file.data, 400))
    text, notes = decode(file.data, file.name, declared[1] if declared else None)
    survey.notes += notes
    body = _DECLARATION.sub("", text)
    return file._replace(data=b'<?xml version="1.0" encoding="UTF-8"?>' + body.encode())


def top_elements(file: Member) -> Iterator[Element]:
    depth = 0
    try:
        for event, element in iterparse(io.BytesIO(file.data), ("start", "end"), forbid_dtd=True):
            depth += 1 if event == "start" else -1
            if depth > _DEEPEST:
                raise InputError(f"{file.name} is damaged: its XML is nested too deeply.")
            if event == "end" and depth == 1:
                yield element
                element.clear()
    except DefusedXmlException:
        raise InputError(
            f"{file.name} has a DOCTYPE, whose entities could read other files. Remove it."
        ) from None
    except ParseError as error:
        raise InputError(f"{file.name} is damaged or cut off: {error}.") from None


def local(tag: str) -> str:
    """A tag or an attribute without its namespace."""
    return tag.rpartition("}")[2]
