"""CGMES models: how they are packed, and what the importer passes over."""

import gzip
import json
import random
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from pmu_planner.cli import main
from pmu_planner.errors import InputError
from pmu_planner.formats import limits, load_grid, read_grid
from tests.formats.powsybl.files import (
    FOUR_SUBSTATIONS,
    cgmes_files,
    members,
    notes_of,
    whole,
    zipped,
)
from tests.formats.support import FAULTS, edited, has_edge

MICROGRID = Path(__file__).resolve().parents[4] / "shared/grids/microgrid_be_cgmes.zip"
BUS_7 = "Bus 7 ZV"


def read(files):
    return read_grid(zipped(files), "model.zip")


def add(files, profile, markup):
    name = f"file_{profile}.xml"
    files[name] = edited(files[name], "</rdf:RDF>", f"{markup}</rdf:RDF>")


def with_equipment(files, kind, *nodes, by="TopologicalNode"):
    name = "<cim:IdentifiedObject.name>Odd one</cim:IdentifiedObject.name>"
    add(files, "EQ", f'<cim:{kind} rdf:ID="_odd">{name}</cim:{kind}>')
    for at, node in enumerate(nodes):
        owner = '<cim:Terminal.ConductingEquipment rdf:resource="#_odd"/>'
        place = f'<cim:Terminal.{by} rdf:resource="#_{node}"/>'
        add(files, "EQ", f'<cim:Terminal rdf:ID="_odd{at}">{owner}{place}</cim:Terminal>')
    return files


def test_zips_within_a_zip_and_folders_are_the_same_model(tmp_path, capsys):
    files = cgmes_files()
    expected = whole(read(files))
    nested = {f"2030/{name}.zip": zipped({f"../../{name}": text}) for name, text in files.items()}
    nested |= {"again.zip": zipped(files), "readme.txt": "Hello", "__MACOSX/._file_EQ.xml": "x"}
    grid = read(nested)
    assert whole(grid) == expected
    assert "1 file of another kind: readme.txt" in notes_of(grid)

    (tmp_path / "state").mkdir()
    (tmp_path / "file_EQ.xml").write_text(files.pop("file_EQ.xml"), encoding="utf-16")
    (tmp_path / "state/rest.zip").write_bytes(zipped(files))
    assert whole(load_grid(tmp_path)) == expected
    assert main(["info", f"{tmp_path}/", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["buses"] == 14


@pytest.mark.parametrize("name", ["ieee14", FOUR_SUBSTATIONS])
def test_the_order_of_rows_changes_nothing(name):
    rng, files, mixed = random.Random(name), cgmes_files(name), {}
    for prefix, address in (pair for _, pair in _namespaces(files["file_EQ.xml"])):
        ElementTree.register_namespace(prefix, address)
    for file, text in files.items():
        root = ElementTree.fromstring(text)
        root[1:] = rng.sample(root[1:], len(root) - 1)
        mixed[file] = ElementTree.tostring(root)
    assert whole(read(mixed)) == whole(read(files))


def _namespaces(text):
    parser = ElementTree.XMLPullParser(["start-ns"])
    parser.feed(text)
    return parser.read_events()


def test_equipment_that_the_importer_ignores_is_an_injection():
    assert read(cgmes_files()).zero_injection == {BUS_7}
    grid = read(with_equipment(cgmes_files(), "PowerElectronicsConnection", "B7"))
    assert not grid.zero_injection
    assert "1 PowerElectronicsConnection element that pypowsybl does not import" in notes_of(grid)


def test_ignored_equipment_is_found_among_breakers_too():
    files = cgmes_files(FOUR_SUBSTATIONS)
    root = ElementTree.fromstring(files["file_EQ.xml"])
    (node,) = (
        next(iter(terminal.find("{*}Terminal.ConnectivityNode").attrib.values()))[2:]
        for terminal in root.iterfind("{*}Terminal")
        if "#_LD1" in terminal.find("{*}Terminal.ConductingEquipment").attrib.values()
    )
    grid = read(with_equipment(files, "VsConverter", node, by="ConnectivityNode"))
    assert "S1VL1_BBS" in grid.facts.dc_terminals
    assert "S4VL1_BBS" not in grid.facts.dc_terminals


def test_a_link_that_the_importer_ignores_is_refused():
    with pytest.raises(InputError, match="joins buses by FrequencyConverter 'Odd one'"):
        read(with_equipment(cgmes_files(), "FrequencyConverter", "B7", "B1"))


def test_equipment_out_of_service_is_left_out():
    files = cgmes_files()
    off = "<cim:Equipment.inService>false</cim:Equipment.inService>"
    add(files, "SSH", f'<cim:Equipment rdf:about="#_L2-3-1">{off}</cim:Equipment>')
    assert has_edge(read(cgmes_files()), "Bus 2 HV", "Bus 3 HV")
    assert not has_edge(read(files), "Bus 2 HV", "Bus 3 HV")


def test_a_model_without_a_steady_state_keeps_its_injections():
    files = cgmes_files()
    grid = read({name: files[name] for name in ("file_EQ.xml", "file_TP.xml")})
    assert grid.zero_injection == {BUS_7}
    assert "no steady-state (SSH) file" in notes_of(grid)


@pytest.mark.parametrize("name", ["cgmes3", "control_cgmes2"])
def test_a_breaker_that_is_open_in_the_steady_state(name):
    grid = load_grid(FAULTS / f"{name}_breaker_open_in_ssh.zip")
    assert len(grid.branches) == 3
    assert grid.electrical.power.real.clip(max=0).sum() == pytest.approx(-1.5)
    seen = {at for bus in ("Bus A", "Bus B") for at in grid.neighbours[grid.index(bus)]}
    assert (len(seen), len(grid.buses)) == (3, 4)


def mixed():
    files = members((FAULTS / "cgmes_node_breaker_plus_bus_branch.zip").read_bytes())
    return {name: data.decode() for name, data in files.items()}


def with_one_authority(files):
    return {
        name: text.replace("http://example.org/b", "powsybl.org") for name, text in files.items()
    }


def with_one_steady_state(files):
    body = files.pop("bb_SSH.xml").partition("</md:FullModel>")[2]
    return files | {"nb_SSH.xml": edited(files["nb_SSH.xml"], "</rdf:RDF>", body)}


def with_cgmes_3(files):
    newer = members((FAULTS / "cgmes3_breaker_open_in_ssh.zip").read_bytes())
    return {name: text for name, text in files.items() if name.startswith("bb")} | newer


@pytest.mark.parametrize(
    ("change", "counts"),
    [
        (dict, (6, 5, 2)),
        (with_one_authority, (6, 5, 2)),
        (with_one_steady_state, (6, 5, 2)),
        (with_cgmes_3, (5, 3, 2)),
    ],
)
def test_node_breaker_and_bus_branch_in_one_model(change, counts):
    grid = read(change(mixed()))
    assert (len(grid.buses), len(grid.circuits), len(grid.islands)) == counts
    assert grid.electrical.power.real.clip(max=0).sum() == pytest.approx(-1.51)


def test_parts_of_different_times_are_noted():
    assert "different times: 2026-01-01T00:00:00Z and 2026-12" in notes_of(
        read(with_cgmes_3(mixed()))
    )


def test_a_mixed_model_without_a_steady_state_keeps_both_parts():
    grid = read({name: text for name, text in mixed().items() if "SSH" not in name})
    assert len(grid.islands) == 2


def test_lines_that_the_importer_loses_with_their_buses_are_refused():
    files = mixed()
    files["nb_EQ.xml"] = re.sub(".*EquipmentOperation.*", "", files["nb_EQ.xml"])
    with pytest.raises(InputError, match="joins buses by ACLineSegment"):
        read({name: text for name, text in files.items() if name.startswith("nb")})


@pytest.mark.parametrize(("system", "position"), [("4326", (8.5, 47.25)), ("3857", None)])
def test_positions_in_cgmes_3(system, position):
    files = members((FAULTS / "cgmes3_breaker_open_in_ssh.zip").read_bytes())
    head = re.match(r"(?s).*?<rdf:RDF[^>]*>", files["own100_EQ.xml"].decode())[0]
    files["own100_GL.xml"] = f"""{head}
        <cim:CoordinateSystem rdf:ID="_c"><cim:CoordinateSystem.crsUrn
          >urn:ogc:def:crs:EPSG::{system}</cim:CoordinateSystem.crsUrn></cim:CoordinateSystem>
        <cim:Location rdf:ID="_l"><cim:Location.PowerSystemResources rdf:resource="#_SA"/>
          <cim:Location.CoordinateSystem rdf:resource="#_c"/></cim:Location>
        <cim:PositionPoint rdf:ID="_p"><cim:PositionPoint.Location rdf:resource="#_l"/>
          <cim:PositionPoint.xPosition>8.5</cim:PositionPoint.xPosition>
          <cim:PositionPoint.yPosition>47.25</cim:PositionPoint.yPosition></cim:PositionPoint>
        </rdf:RDF>"""
    grid = read(files)
    assert (grid.bus("Bus A").position, len(grid.branches)) == (position, 3)
    assert ("WGS 84" in notes_of(grid)) == (position is None)


def test_a_folder_of_compressed_files(tmp_path):
    for name, text in cgmes_files().items():
        (tmp_path / f"{name}.gz").write_bytes(gzip.compress(text.encode()))
    assert len(load_grid(tmp_path).buses) == 14


def changed(name, change):
    files = cgmes_files()
    return files | {name: change(files.get(name, files["file_SSH.xml"]))}


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("file_EQ.xml", lambda text: text[:9000], "file_EQ.xml is damaged or cut off: .*line"),
        ("file_SSH.xml", lambda text: "", "file_SSH.xml in model.zip is damaged"),
        ("file_EQ.xml", lambda text: cgmes_files()["file_SV.xml"], r"equipment \(EQ\)"),
        ("file_TP.xml", lambda text: cgmes_files()["file_SV.xml"], r"topology \(TP\)"),
        ("file_EQ.xml", lambda text: text.replace("cim:BaseVoltage ", "cim:X ").replace(
            "/cim:BaseVoltage>", "/cim:X>").replace("nominalVoltage", "x"), "boundary files"),
        ("later.xml", lambda text: edited(text, "Time>1", "Time>2"), "several scenarios"),
        ("next.xml", lambda text: text.replace("FullModel", "DifferenceModel"), "full model"),
        ("other.uct", lambda text: "##C 2007.05.01\n", "more than one grid"),
    ],
)  # fmt: skip
def test_a_broken_model_gets_its_cause(name, change, cause):
    with pytest.raises(InputError, match=cause):
        read(changed(name, change))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_never_resolved(tmp_path, encoding):
    (tmp_path / "private.txt").write_text("Private")
    doctype = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{(tmp_path / "private.txt").as_uri()}">]>'
    text = edited(cgmes_files()["file_TP.xml"], "<rdf:RDF", f"{doctype}<rdf:RDF")
    with pytest.raises(InputError, match="DOCTYPE"):
        read(changed("file_TP.xml", lambda _: edited(text, "Bus 7", "&e;").encode(encoding)))


def test_the_limits_hold_for_all_zips_together_and_for_folders(tmp_path, monkeypatch):
    files = cgmes_files()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    nested = zipped({f"{name}.zip": zipped({name: text}) for name, text in files.items()})
    for limit, value in (("MAX_BYTES", sum(map(len, files.values())) - 1), ("MAX_FILES", 3)):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, value)
            with pytest.raises(InputError, match="too large"):
                read_grid(nested, "model.zip")
            with pytest.raises(InputError, match=r"The folder .* is too large"):
                load_grid(tmp_path)
    for _ in range(3):
        nested = zipped({"deeper.zip": nested})
    with pytest.raises(InputError, match="archives within one another"):
        read_grid(nested, "model.zip")


def test_a_compression_that_cannot_be_bounded_is_refused():
    with pytest.raises(InputError, match="unusual compression"):
        read_grid(zipped(cgmes_files(), zipfile.ZIP_BZIP2), "model.zip")


def test_a_damaged_zip_gives_the_grid_or_a_cause():
    rng, data, refused = random.Random(1), zipped(cgmes_files()), 0
    for _ in range(40):
        at = rng.choice([rng.randrange(4, len(data)), len(data) - rng.randrange(1, 250)])
        try:
            grid = read_grid(data[:at] + rng.randbytes(2) + data[at + 2 :], "model.zip")
            assert len(grid.buses) == 14
        except InputError:
            refused += 1
    assert refused


@pytest.mark.skipif(not MICROGRID.exists(), reason="needs ENTSO-E's MicroGrid model in ../shared")
def test_the_belgian_microgrid():
    grid = load_grid(MICROGRID)
    assert (len(grid.buses), len(grid.branches)) == (8, 9)
    assert grid.zero_injection == grid.star_points == {"star BE-TR3_1"}
    assert set(grid.substations) == {"Anvers", "PP_Brussels"}
    assert grid.bus("BE-Busbar_2").position == (4.25926, 51.3251)
    assert "5 boundary lines" in notes_of(grid)
    newer = members((FAULTS / "cgmes3_breaker_open_in_ssh.zip").read_bytes())
    both = read(members(MICROGRID.read_bytes()) | newer)
    assert (len(both.buses), len(both.branches)) == (8 + 4, 9 + 3)
