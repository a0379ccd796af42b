"""UCTE, DGS and IIDM files. `ring.uct` and `hills.dgs` were made up for these tests."""

import json
import random
import re
import sys
from itertools import chain, repeat
from pathlib import Path
from xml.etree import ElementTree

import pytest

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid, read_grid
from pmu_planner.formats.packing import unpacked
from tests.formats.powsybl.files import (
    FOUR_SUBSTATIONS,
    built_in,
    cgmes_files,
    exported,
    members,
    notes_of,
    whole,
    zipped,
)
from tests.formats.support import FAULTS, edges_of, edited, has_edge, voltages_of
from tests.formats.test_recognition import damaged

DGS = Path(__file__).with_name("hills.dgs").read_text(encoding="utf-8")
UCTE = Path(__file__).with_name("ring.uct").read_text(encoding="utf-8")
XIIDM = built_in(FOUR_SUBSTATIONS).save_to_string("XIIDM")
JIIDM = built_in(FOUR_SUBSTATIONS).save_to_string("JIIDM")
EACH = pytest.mark.parametrize(
    "text", [DGS, UCTE, XIIDM, JIIDM], ids=["dgs", "ucte", "xml", "json"]
)
ASH, BIRCH = "Ash 110 kV BB", "Birch 110 kV BB"


def read(text):
    return read_grid(text.encode(), "upload")


def pairs(*ends):
    return dict.fromkeys(map(frozenset, ends), 1)


def test_ucte():
    grid = read(UCTE)
    assert edges_of(grid) == pairs(
        ("FASH  11", "FBIRC 11"),
        ("FBIRC 11", "FBIRC 21"),
        ("FBIRC 11", "DCEDA 11"),
        ("DCEDA 11", "DDELL 11"),
    )
    assert grid.zero_injection == {"FBIRC 11"}
    assert grid.bus("FASH  12")[:3] == ("FASH  11", "Ash", 380)
    assert grid.facts.capacities == {"FASH  11": 900}
    assert (grid.facts.areas["FBIRC 11"], grid.facts.areas["DDELL 11"]) == ("FR", "DE")
    assert all(text in notes_of(grid) for text in ("FASH  11 FBIRC 11 2", "1 boundary line"))


def test_a_ucte_plant_at_rest_is_an_injection():
    idle = "Birch        0 0           0.00    0.00    0.00    0.00"
    assert not read(edited(UCTE, idle, f"{idle}    0.00 -200.00")).zero_injection


def test_dgs():
    grid = read(DGS)
    assert edges_of(grid) == pairs((ASH, "Tee"), ("Tee", BIRCH), ("Tee", "Cedar"), (BIRCH, "Mühle"))
    assert grid.zero_injection == {"Tee", BIRCH}
    assert grid.bus("Reserve").id == BIRCH
    assert grid.bus(ASH).position == (8.25, 47.5)
    assert grid.facts.substations == {ASH: "Ash", BIRCH: "Birch", "Mühle": "Birch"}
    assert (grid.facts.areas[ASH], grid.facts.areas["Tee"]) == ("North", "Hills")
    assert grid.facts.capacities == {ASH: 80}
    assert "1 ElmPvsys element that pypowsybl does not import: Town" in notes_of(grid)
    assert abs(voltages_of(grid)[ASH]) == pytest.approx(1.02)


def test_dgs_substations_of_one_name_stay_apart():
    grid = read(edited(DGS, "5;Birch", "5;Ash"))
    assert len(grid.buses) == 5
    assert set(grid.facts.substations.values()) == {"Ash #1", "Ash #2"}


@pytest.mark.parametrize(
    ("old", "new", "cut_off"),
    [
        ("70;Breaker;55;1", "70;Breaker;55;0", ("Tee", "Cedar")),
        ("15;Cedar;2;0;110;0", "15;Cedar;2;0;110;1", ("Tee", "Cedar")),
        ("32;Coupler;5;1", "32;Coupler;5;0", (BIRCH, "Mühle")),
        ("12;Reserve;5;0;110;0", "12;Reserve;5;0;110;1", (BIRCH, "Mühle")),
        ("11;BB;5;0;110;0", "11;BB;5;0;110;1", ("Tee", "Reserve")),
    ],
)
def test_dgs_switches_and_terminals_out_of_service(old, new, cut_off):
    grid = read(edited(DGS, old, new))
    assert has_edge(read(DGS), *cut_off)
    assert not (all(bus in grid for bus in cut_off) and has_edge(grid, *cut_off))
    assert has_edge(grid, ASH, "Tee")


def test_a_dgs_link_that_the_importer_ignores_is_refused_while_in_service():
    text = edited(DGS, "64;Cub;15;0;43", "64;Cub;15;0;43\n65;Cub;10;1;43")
    text = text.replace("ElmPvsys", "ElmSind")
    with pytest.raises(InputError, match="joins buses by ElmSind 'Town'"):
        read(text)
    assert "ElmSind" in notes_of(read(edited(text, "43;Town;2;0", "43;Town;2;1")))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Version;5.0", "Version;6.0", "Export it as version 5.0"),
        ("15;Cedar", "14;Cedar", "line 21: the ID '14' is used twice"),
        ("42;Town;5;PQ;25;8;0", "42;Town;5", "ElmLod row is cut off"),
        ("PQ;25", "PQ;many", "many"),
        ("59;Cub;13;1;31", "", "T1.ElmTr2"),
        ("2;20;12;1;0", "2;20;12;0;0", "line 27: nlnum should be 1 or more"),
        ("2;20;12;1;0", "2;20;12;1e9;0", "too large"),
        ("2;20;12;1;0", "2;20;12;1;2", "line 27: outserv should be 0 or 1"),
        ("70;Breaker;55;1", "70;Breaker;55;", "line 71: this switch needs its state"),
    ],
)
def test_a_broken_dgs_file_gets_its_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(edited(DGS, old, new))


def with_column(text, table, heading, *cells):
    """The last cell stands for all further rows."""
    old = re.search(rf"(?m)^\$\${table};.*\n(?:\d.*\n)+", text)[0]
    added = chain([heading], cells, repeat(cells[-1]))
    return edited(text, old, "".join(f"{line};{next(added)}\n" for line in old.splitlines()))


@pytest.mark.parametrize(
    "name", ["parallel_lines", "default_shunt_columns", "header_ends_in_semicolon"]
)
def test_dgs_rings_with_a_double_line(name):
    expected = pairs("BC", "CD", "DA") | {frozenset("AB"): 2}
    assert edges_of(load_grid(FAULTS / f"dgs_{name}.dgs")) == expected


def test_dgs_elements_in_parallel_are_as_if_listed_one_by_one():
    counted = with_column(edited(DGS, "2;20;12;1;0", "2;20;12;2;0"), "ElmTr2", "ntnum(i)", 2)
    counted = edited(counted, "41;Dam;4;40;1", "41;Dam;4;40;2")
    listed = DGS
    for row in ("21;Ash-Tee", "31;T1", "41;Dam"):
        listed = re.sub(rf"(?m)^{row}.*\n", r"\g<0>1\g<0>", listed)
        listed = re.sub(rf"(?m)^(\d+;Cub;\d+;\d;)({row[:2]})\n", r"\g<0>1\g<1>1\2\n", listed)
    grid, expected = read(counted), read(listed)
    assert len(grid.branches) == 6
    assert (whole(grid), grid.facts.capacities) == (whole(expected), {ASH: 160})
    assert voltages_of(grid) == pytest.approx(voltages_of(expected))


def test_dgs_scaled_loads_and_motors():
    grid = read(
        with_column(with_column(DGS, "ElmLod", "scale0(r)", "0,5"), "ElmSym", "i_mot(i)", 1)
    )
    power = dict(zip(grid.ids, grid.electrical.power, strict=True))
    assert (power["Mühle"], power[ASH]) == pytest.approx((-0.125 - 0.04j, -0.3))
    assert not grid.facts.capacities


def test_what_stands_in_a_dgs_substation_out_of_service_is_left_out():
    assert set(read(with_column(DGS, "ElmSubstat", "outserv(i)", 0, 1)).ids) == {
        ASH,
        "Tee",
        "Cedar",
    }


@pytest.mark.parametrize(
    ("row", "mvar"),
    [
        ("2;110;5;1;1", 5),
        ("2;55;5;3;2", 40),
        ("1;110;5;1;1", -5),
        ("0;;5;1;1", 5),
        ("2;110;;1;1", 0),
    ],
)
def test_dgs_shunts_by_their_rating(row, mvar):
    text = (FAULTS / "dgs_default_shunt_columns.dgs").read_text()
    grid = read(edited(text, "2;110;5;1;1", row))
    assert grid.electrical.shunt[grid.index("C")] == pytest.approx(mvar / 100 * 1j, rel=1e-6)
    assert ("size is not given" in notes_of(grid)) == (not mvar)


def test_dgs_columns_that_are_left_out_take_their_defaults():
    unknown = re.sub(r"\b(iUsage|nntap|pcutr|curmg|pfe|tap_side|qgini|usetp)\(", r"x_\1(", DGS)
    assert edges_of(read(unknown)) == edges_of(read(DGS))


@pytest.mark.parametrize("name", ["ring.jiidm", "ring.xiidm.gz"])
def test_a_ring_with_an_open_breaker(name):
    grid = load_grid(FAULTS / name)
    assert (grid.title, len(grid.buses), len(grid.circuits)) == ("ring", 4, 3)


def test_the_forms_of_iidm_give_one_grid():
    (binary,) = members(exported(built_in(FOUR_SUBSTATIONS), "BIIDM")).values()
    assert whole(read(JIIDM)) == whole(read_grid(binary, "upload")) == whole(read(XIIDM))
    with pytest.raises(InputError, match="cut off"):
        read_grid(binary[:-9], "upload")
    with pytest.raises(InputError, match="cannot be read as BIIDM"):
        read_grid(unpacked(binary, "upload").data[:-900], "upload")


def test_an_unknown_jiidm_extension_is_noted():
    network = json.loads(JIIDM)
    network.setdefault("extensions", []).append({"id": "LD1", "tariff": {}})
    assert "does not know: tariff" in notes_of(read(json.dumps(network)))


def test_an_unknown_xiidm_extension_is_noted():
    markup = '<iidm:extension id="LD1"><x:tariff xmlns:x="urn:x"/></iidm:extension></iidm:network>'
    assert "does not know: tariff" in notes_of(read(edited(XIIDM, "</iidm:network>", markup)))
    assert "does not know" not in notes_of(read(built_in("ieee14").save_to_string("XIIDM")))


@pytest.mark.parametrize("text", [DGS, UCTE], ids=["dgs", "ucte"])
def test_the_order_of_rows_changes_nothing(text):
    rng = random.Random(1)

    def shuffled(rows):
        lines = rows[0].splitlines(keepends=True)
        return "".join(rng.sample(lines, len(lines)))

    for _ in range(3):
        mixed = re.sub(r"(?m)(?:^(?:\d+;|[FDX][A-Z]{3}).*\n)+", shuffled, text)
        assert mixed != text
        assert whole(read(mixed)) == whole(read(text))


def test_the_order_of_xiidm_elements_changes_nothing():
    root = ElementTree.fromstring(XIIDM)
    for parent in root.iter():
        for kind in ("substation", "voltageLevel", "busbarSection", "switch", "line", "load"):
            places = [at for at, child in enumerate(parent) if child.tag.endswith("}" + kind)]
            for at, child in zip(places, [parent[at] for at in reversed(places)], strict=True):
                parent[at] = child
    assert whole(read_grid(ElementTree.tostring(root), "upload")) == whole(read(XIIDM))


@EACH
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(text, encoding):
    data = text.replace("\n", "\r\n").encode(encoding)
    assert whole(read_grid(data, "wrong.csv")) == whole(read(text))


@EACH
def test_a_damaged_file_gives_a_grid_or_a_one_line_cause(text, rounds=25):
    rng, refused = random.Random(len(text)), 0
    for _ in range(rounds):
        try:
            read_grid(damaged(text.encode(), rng), "upload")
        except InputError as error:
            refused += 1
            assert not re.search(r"\n|java\.|<<\d", str(error))
    assert refused


def test_xiidm_entities_are_never_resolved():
    text = edited(XIIDM, "<iidm:network", '<!DOCTYPE n [<!ENTITY e "S9">]><iidm:network')
    with pytest.raises(InputError, match="DOCTYPE"):
        read(text)


def test_without_the_extra_the_message_gives_the_command(monkeypatch):
    files = {"DGS": DGS.encode(), "UCTE": UCTE.encode(), "XIIDM": XIIDM.encode()}
    files["CGMES"] = zipped(cgmes_files())
    monkeypatch.setitem(sys.modules, "pypowsybl", None)
    for kind, data in files.items():
        with pytest.raises(InputError, match=kind) as refusal:
            read_grid(data, "upload")
        assert 'pip install ".[powsybl]"' in str(refusal.value)
        assert "pmu-planner[powsybl]" in str(refusal.value)
