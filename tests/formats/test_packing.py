"""Compressed files and archives."""

import bz2
import gzip
import io
import json
import lzma
import random
import tarfile
import tracemalloc

import pyarrow as pa
import pytest

from pmu_planner.cli import main
from pmu_planner.errors import InputError
from pmu_planner.formats import limits, load_grid, read_grid
from pmu_planner.formats.packing import unpacked
from pmu_planner.formats.study import FORMAT
from pmu_planner.model import Problem
from pmu_planner.ui.opening import from_file
from tests.formats.support import SAMPLES, graph_of
from tests.formats.test_recognition import sample, zipped

RAW = sample("valley.raw")


def tarred(**members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "bz2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "zst": lambda data: pa.compress(data, "zstd", asbytes=True),
    "zip": lambda data: zipped(**{"2030/valley": data, "__MACOSX/._valley": "x"}),
    "tar.gz": lambda data: gzip.compress(tarred(valley=data)),
}
STREAMS = ["gz", "bz2", "xz", "zst"]


@pytest.mark.parametrize("ending", PACKERS)
@pytest.mark.parametrize("name", ["valley.raw", "valley.mat", "valley_branches.csv"])
def test_a_packed_file_gives_the_same_grid(name, ending):
    grid = read_grid(PACKERS[ending](sample(name)), f"valley.{ending}")
    assert (grid.title, graph_of(grid)) == ("valley", graph_of(read_grid(sample(name), name)))


def test_a_packed_study_keeps_its_choices_and_tables_are_unpacked_too(tmp_path, capsys):
    sites, study = tmp_path / "sites.csv.gz", tmp_path / "study.json"
    sites.write_bytes(gzip.compress(b"bus,cost\n2,7\n"))
    assert (
        main(["solve", "case14", "--rule", "direct", "--sites", str(sites), "--save", str(study)])
        == 0
    )
    expected = from_file((study.read_bytes(), study.name)).problem
    assert expected != Problem(expected.grid, "direct")
    study.write_bytes(PACKERS["zip"](study.read_bytes()))
    assert from_file((study.read_bytes(), "study.zip")).problem == expected
    capsys.readouterr()
    assert main(["solve", str(study), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["rule"] == "direct"


def test_what_is_not_one_packed_file_is_returned_as_it_is():
    workbook = zipped(**{"[Content_Types].xml": "<Types/>"})
    for data in (RAW, workbook, zipped(a="1", b="2")):
        assert unpacked(data, "a.gz") == (data, "a.gz")
    assert unpacked(gzip.compress(workbook), "a.xlsx.GZ") == (workbook, "a.xlsx")


@pytest.mark.parametrize("ending", STREAMS)
def test_every_stream_of_a_file_counts(ending):
    first, second = map(PACKERS[ending], (RAW[:500], RAW[500:]))
    assert unpacked(first + second, "a").data == RAW
    with pytest.raises(InputError, match="damaged"):
        unpacked(first + b"x" + second[1:], "a")


def test_the_one_grid_among_other_files_is_read_and_they_are_noted():
    others = {"notes.txt": "Hello", "loads.csv": "1,2", "valley.pwb": "\0"}
    grid = read_grid(zipped(**others, **{"valley.raw": RAW}), "all.zip")
    assert graph_of(grid) == graph_of(load_grid(SAMPLES / "valley.raw"))
    assert grid.notes[-1].endswith("3 files of another kind: loads.csv, notes.txt and valley.pwb.")
    assert read_grid(zipped(**others), "all.zip").ids == ("1", "2")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped(a=RAW, b=sample("valley.m")), "more than one grid, in a and b"),
        (zipped(a="Hello", b="World"), "holds a and b: unpack it"),
        (zipped(**{"a": '{"format": "' + FORMAT + '"}', "b.csv": "1,2"}), "holds a: unpack it"),
        (zipped(), "no file in it"),
        (gzip.compress(b""), "is empty"),
        (gzip.compress(b"\x80\x04."), "pickle"),
        (zipped(**{"a.gz": gzip.compress(RAW)[:99]}), "a.gz in all is damaged"),
        (tarred(a=b"1,2", b=b"2,3")[:1024], "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read_grid(data, "all")


@pytest.mark.parametrize("ending", PACKERS)
def test_unpacking_stops_at_the_limit(ending, monkeypatch):
    exact, far_more = (PACKERS[ending](bytes(size)) for size in (100_000, 10_000_000))
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000 if ending in STREAMS else 120_000)
    assert len(unpacked(exact, "a").data) == 100_000
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="too large"):
            unpacked(far_more, "a")
        assert tracemalloc.get_traced_memory()[1] < 3_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("ending", sorted(PACKERS.keys() - {"zst"}))
def test_damage_never_changes_the_content(ending):
    """Zstandard's checksum is optional."""
    rng, data, refused = random.Random(1), PACKERS[ending](RAW), 0
    for _ in range(60):
        at = rng.randrange(10, len(data))
        try:
            content = unpacked(data[:at] + rng.choice([b"", b"\xff" + data[at + 1 :]]), "a").data
        except InputError:
            refused += 1
        else:
            assert content == RAW or content.startswith(b"PK")
    assert refused
