"""What holds for every format: recognition, ways of saving, limits and damage."""

import io
import pickle
import random
import re
import zipfile

import pytest

from pmu_planner.errors import InputError
from pmu_planner.formats import limits, load_grid, read_grid
from tests.formats.matpower.test_matpower import as_mat, valley_fields
from tests.formats.support import SAMPLES, graph_of, voltages_of

TEXTS = ["valley.m", "valley.raw", "valley.json", "substation.raw"]


def sample(name):
    if name.endswith(".mat"):
        return as_mat({"mpc": valley_fields()}, do_compression="packed" in name)
    return (SAMPLES / name).read_bytes()


@pytest.mark.parametrize("name", ["valley.raw", "valley.json", "valley.graphml", "valley.mat"])
@pytest.mark.parametrize("called", ["upload", "wrong.csv", "wrong.m", "wrong.sav"])
def test_the_samples_are_one_grid_whatever_they_are_called(name, called):
    assert graph_of(read_grid(sample(name), called)) == graph_of(load_grid(SAMPLES / "valley.m"))


def test_the_sample_branch_list_is_that_grid_too():
    grid = load_grid(SAMPLES / "valley_branches.csv", bus_table=SAMPLES / "valley_buses.csv")
    assert graph_of(grid) == graph_of(read_grid(sample("valley.m"), "upload.txt"))


@pytest.mark.parametrize("name", ["valley.raw", "valley.json"])
def test_the_samples_have_one_power_flow(name):
    expected = voltages_of(load_grid(SAMPLES / "valley.m"))
    assert voltages_of(load_grid(SAMPLES / name)) == pytest.approx(expected)


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(name, encoding):
    text = re.sub("Gorge|TOWN", "Köln", sample(name).decode())
    grid = read_grid(text.replace("\n", " \r\n").encode(encoding), "upload")
    assert grid.buses == read_grid(text.encode(), name).buses


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    ("data", "name", "cause"),
    [
        *[(pickle.dumps({"bus": 1}, protocol), "net.json", "to_json") for protocol in (0, 2, 5)],
        (b"anything", "net.p", "pickle"),
        (b" \n", "case.m", "is empty"),
        (b"[1, 2]", "net.json", "neither a pandapower network nor a saved study"),
        (b"[" * 100_000, "net.json", "nested"),
        (sample("valley.json")[:900], "net.json", "cut off"),
        (b"title\n!\nbus data  [  2]  ty vsched\n", "upload", "a PSLF case.* RAW"),
        (b"title\n", "case.EPC", "a PSLF case.* RAW"),
        (b"SQLite format 3\0", "case.sav", "PSLF or PSS/E.* RAW"),
        (b"FuP_pHySPCD%\0", "case.sav", "saved case of PSS/E.* RAW"),
        (b"\x98\x3a\0\0", "case.pwb", "PowerWorld.* RAW"),
        (b"// c\nDATA (BUS, [BusNum, BusName])\n{\n1 A\n}", "upload", "PowerWorld.* RAW"),
        (b"Bus (Number,Name,\n NomkV)\n{\n1 A 138\n}", "upload", "PowerWorld.* RAW"),
        (b"Clear\nNew object=circuit.feeder basekv=12", "upload", "OpenDSS.*pandapower JSON"),
        (b"Solve", "Master.dss", "OpenDSS.*pandapower JSON"),
        (zipped(**{"a.txt": "Hi", "a.pwb": "\0"}), "a.zip", "a.pwb in a.zip is a PowerWorld"),
        (b"7z\xbc\xaf\x27\x1c", "grid.7z", "Unpack it"),
        (zipped(grid="1,2")[:30], "grid.xlsx", "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_grid_gets_a_cause(data, name, cause):
    with pytest.raises(InputError, match=cause):
        read_grid(data, name)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (SAMPLES, {}, "is a folder"),
        (SAMPLES / "absent.m", {}, "There is no file"),
        ("a\0.m", {}, "Cannot read"),
        (14, {}, "is not a grid"),
        ("case14", {"bus_table": SAMPLES / "valley_buses.csv"}, "bus table"),
        (SAMPLES / "valley.m", {"bus_table": SAMPLES / "valley_buses.csv"}, "a MATPOWER case"),
    ],
)
def test_sources_that_are_refused(source, options, cause):
    with pytest.raises(InputError, match=cause):
        load_grid(source, **options)


@pytest.mark.parametrize("name", TEXTS[:3])
@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_BUSES", "MAX_BRANCHES"])
def test_limits(name, limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 15)
    with pytest.raises(InputError, match="too large"):
        load_grid(SAMPLES / name)


def test_the_limit_holds_for_the_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    with pytest.raises(InputError, match="too large"):
        read_grid(zipped(sheet=bytes(1_000_000)), "grid.xlsx")


def damaged(data, rng):
    start = rng.randrange(len(data))
    end = start + rng.choice([1, 1, 3, 40])
    if rng.random() < 0.4:
        number = rng.choice(list(re.finditer(rb"[\d.]+", data)))
        values = [b"0", b"-1", b"2", b"1e308", b"1e-320", b"NaN", b"9" * 400, b"null", b"[]", b""]
        return data[: number.start()] + rng.choice(values) + data[number.end() :]
    patch = rng.choice(
        [b"", rng.randbytes(end - start), data[start:end] * 2, *map(str.encode, "'\"[]{}(,;\n/=:")]
    )
    return data[:start] + patch + (data[end:] if rng.random() < 0.9 else b"")


@pytest.mark.sampled
@pytest.mark.parametrize("name", [*TEXTS, "valley.mat", "packed.mat"])
def test_a_damaged_file_gives_a_grid_or_a_one_line_cause(name, rounds=150):
    rng, whole, refused = random.Random(name), sample(name), 0
    for _ in range(rounds):
        data = damaged(whole, rng)
        try:
            read_grid(damaged(data, rng) if rng.random() < 0.3 and len(data) > 200 else data, name)
        except InputError as error:
            refused += 1
            assert all(cause and "\n" not in cause for cause in error.causes)
    assert refused
