"""pypowsybl's own format, IIDM, in its three forms.

The importer refuses an unknown element, but skips an unknown extension.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from pmu_planner.errors import listing
from pmu_planner.formats.json_text import parse_json
from pmu_planner.formats.packing import Member
from pmu_planner.formats.powsybl.survey import Source
from pmu_planner.formats.powsybl.xml_files import as_utf8, local, top_elements
from pmu_planner.formats.text import decode


class XiidmFile(Source):
    def __init__(self, file: Member, known_extensions: Iterable[str]) -> None:
        super().__init__()
        file = as_utf8(file, self.survey)
        self.files = [file._replace(name="grid.xiidm")]
        extensions = {
            local(child.tag)
            for top in top_elements(file)
            for element in top.iter()
            if local(element.tag) == "extension"
            for child in element
        }
        self.survey.notes += _notes_on(extensions.difference(known_extensions))


class JiidmFile(Source):
    def __init__(self, file: Member, known_extensions: Iterable[str]) -> None:
        super().__init__()
        text, notes = decode(file.data, file.name)
        self.files = [Member(text.encode(), "grid.jiidm")]
        extensions = set(_extensions(parse_json(text, file.name)))
        self.survey.notes += [*notes, *_notes_on(extensions.difference(known_extensions))]


class BiidmFile(Source):
    """Only the importer can list its extensions, so it is told to refuse an unknown one."""

    def __init__(self, file: Member) -> None:
        import pyarrow as pa

        super().__init__()
        # The format is compressed. It was unpacked to check its size.
        self.files = [Member(pa.compress(file.data, "zstd", asbytes=True), "grid.biidm")]
        self.parameters = {"iidm.import.xml.throw-exception-if-extension-not-found": "true"}

    def explain(self, complaint: str) -> str:
        return f"{complaint}. If the program that wrote it still opens it, save it as XIIDM"


def _extensions(network: Any) -> Iterator[str]:
    for element in _objects(network, "extensions"):
        yield from element.keys() - {"id"}
    for part in _objects(network, "subnetworks"):
        yield from _extensions(part)


def _objects(parent: Any, key: str) -> list[dict[str, Any]]:
    listed = parent.get(key) if isinstance(parent, dict) else None
    return [one for one in listed if isinstance(one, dict)] if isinstance(listed, list) else []


def _notes_on(unknown: set[str]) -> list[str]:
    names = listing(sorted(unknown))
    return [f"Left out extensions that pypowsybl does not know: {names}."] if unknown else []
