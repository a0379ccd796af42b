"""MATPOWER cases as text and as MAT-files."""

import io
import struct
import zlib

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from pmu_planner.errors import InputError
from pmu_planner.formats import limits, load_grid, read_grid
from pmu_planner.formats.matpower.matlab import read_variables, run_script
from pmu_planner.model import Bus
from tests.formats.published import MATPOWER
from tests.formats.support import SAMPLES, edges_of, edited, graph_of, has_edge, voltages_of

VALLEY = (SAMPLES / "valley.m").read_text()
TIE = "\t206\t207\t0.05\t0.16\t0.016\t0\t0\t0\t0\t0\t0\t-360\t360;"


def read(text):
    return read_grid(text.encode(), "case.m")


def as_mat(variables, **options):
    file = io.BytesIO()
    savemat(file, variables, **options)
    return file.getvalue()


def valley_fields():
    fields = {name[4:]: value for name, value in run_script(VALLEY).variables.items()}
    return {**fields, "bus_name": np.array(fields["bus_name"], object)[:, None]}


def test_the_sample():
    grid = read(VALLEY)
    assert grid.bus(103) == Bus("103", "North Gate", 220, True)
    assert grid.zero_injection == {"102", "103", "104", "203"}
    assert edges_of(grid)[frozenset(("101", "102"))] == 2
    assert "Left out 1 line out of service: 206 to 207." in grid.notes


def test_numbers_out_of_order_zero_kv_isolated_buses_self_loops_and_dc_lines():
    grid = read("""function c = odd
        c.baseMVA = 100;
        c.bus = [900 3 0 0 0 0 1 1 0 0; 7 1 0 0 0 9 1 1 0 0
                 40, 1, 0, 0, 0, 0, 1, ... the rest; [follows]
                     1, 0, 20 % a comment ]
                 5 4 0 0 0 0 1 1 0 0; 6 1 0 0 0 0 1 1 0 0; 8 1 0 0 0 0 1 1 0 0];
        c.gen = [8 0 0 0 0 1 100 0];
        c.branch = [900 7 0 1 0 0 0 0 0 0 1; 7 7 0 1 0 0 0 0 0 0 1; 7 5 0 1 0 0 0 0 0 0 1];
        c.dcline = [40 900 1 10 9 0 0];
        c.bus_name = {'a % b'; 'O''Hare'; '}'; 'd'; 'e'; 'f'};""")
    assert grid.ids == ("900", "7", "40", "6", "8")
    assert [bus.kv for bus in grid.buses] == [None, None, 20, None, None]
    assert [bus.name for bus in grid.buses[:3]] == ["a % b", "O'Hare", "}"]
    assert edges_of(grid) == {frozenset(("900", "7")): 1}
    # A shunt is no injection; a DC terminal is, and so is a generator that is switched off.
    assert grid.zero_injection == {"7", "6"}


@pytest.mark.parametrize(
    "statements",
    [
        "mpc.branch(18, 11) = 1;",
        "define_constants; mpc.branch(:, BR_STATUS) = 1;",
        "mpc.branch(mpc.branch(:,1) == 206 & mpc.branch(:,2) == 207, end-2) = true;",
        "k = find(~mpc.branch(:, 11)); mpc.branch(k, [11 12]) = [1 -360];",
        "mpc.branch = [mpc.branch; 206 207 0 1/10 0 zeros(1, 5) 3 - 2 -360 360];",
        "mpc.branch(end+1, :) = [207, 206, 0, .1, 0, 0, 0, 0, 0, 0, 1, 0, 0];",
        "on = 1;\nif ~on\n x = 1;\nelseif on > 0, mpc.branch(2:2:18, 11) = 1; else\n oops;\nend",
    ],
)
def test_statements_that_close_the_tie_are_applied(statements):
    grid = read(VALLEY + statements)
    assert has_edge(grid, 206, 207)
    assert any(note.startswith("Applied the MATLAB") for note in grid.notes)


@pytest.mark.parametrize(
    "statements",
    [
        "% mpc.branch(18, 11) = 1;",
        "%{\n%{\n%}\nmpc.branch(18, 11) = 1;\n%}",
        "if 0\n if 1\n mpc.branch(18, 11) = 1;\n end\nend",
        "return\nmpc.branch(18, 11) = 1;",
        "end\nfunction other(mpc)\nmpc.branch(18, 11) = 1;",
        "mpc.gencost = whatever(3); mpc.if.map = [1 -2]'; disp('mpc.bus = []');",
        "scratch = 3; clear scratch",
        "end\nfunction a\nif 1, x = 1; end\nend\nfunction b\nend",
        "for k = 1:3\n mpc.areas(k, 1) = k;\nend",
    ],
)
def test_statements_that_change_nothing(statements):
    assert graph_of(read(VALLEY + statements)) == graph_of(read(VALLEY))


def test_rows_are_deleted_and_loads_cleared():
    grid = read(VALLEY + "mpc.branch([1 3], :) = [];\nmpc.bus(6, 3:4) = 0;")
    assert edges_of(grid)[frozenset(("101", "102"))] == 1
    assert not has_edge(grid, 102, 103)
    assert "106" in grid.zero_injection


@pytest.mark.parametrize(
    "statements",
    [
        "mpc = ext2int(mpc);",
        "mpc.branch(pick(), 11) = 0;",
        "k = randi(3); mpc.branch(k, 11) = 0;",
        "for k = 1:3, mpc.branch(k, 11) = 0; end",
        "for k = 1:3 mpc.branch(k, 11) = 0; end",
        "switch 1, case 1 mpc.branch(1, 11) = 0; end",
        "if nargin, mpc.gen(1, :) = []; end",
        "if nargin, return; end",
        "mpc.('branch')(1, 11) = 0;",
        "mpc.branch(1, 11) -= 1;",
        "apply_outages;",
        "eval('mpc.branch(1, 11) = 0');",
        "k = 1; mpc.branch(++k, 11) = 0;",
        "k = 1; j = k--; mpc.branch(k, 11) = 0;",
        "k = 1; j = k = 2; mpc.branch(k, 11) = 0;",
        "k = 1; disp(k = 2); mpc.branch(k, 11) = 0;",
        "k = 1; for k = 1:3, end; mpc.branch(k, 11) = 0;",
        "k = 0; for j = 1:2, if k, mpc.branch(1, 11) = 0; end; k = 1; end",
        "keep = true(18, 1); keep(2) = 0; mpc.branch = mpc.branch(keep, :);",
        "said = evalc('mpc.branch(1, 11) = 0');",
        "if (1) apply_outages; end",
        "try apply_outages; end",
        "switch 1, case {1, 2} mpc.branch(1, 11) = 0; end",
        "k = [1 2]; clear k; k(1, 1) = 3; mpc.branch(k, 11) = 0;",
        "error('withdrawn');",
        "function helper, end; mpc.branch(1, 11) = 0;",
        "mpc.switch = breakers();",
        "mpc.bus = zeros(1e9, 13);",
        "mpc.bus(1e8, 13) = 1;",
        "mpc.bus = " + "(" * 5000 + "1" + ")" * 5000,
    ],
    ids=lambda statements: statements[:40],
)
def test_statements_that_cannot_be_followed_are_refused_by_line(statements):
    with pytest.raises(InputError, match=f"case.m, line {VALLEY.count(chr(10)) + 1}: "):
        read(VALLEY + statements)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-2^2", [[-4]]),
        ("2^-1 * 3", [[1.5]]),
        ("2^3^2", [[64]]),
        ("8/2/2 - 1 - 1", [[0]]),
        ("[1 -2 + 3, 4 - 5]", [[1, 1, -1]]),
        ("[1, 2]' .* 2.", [[2], [4]]),
        ("max([1 NaN 3])", [[3]]),
        ("~any([]) + all([]) + sum([])", [[2]]),
        ("1:1+2", [[1, 2, 3]]),
        ("1d2 + 1 > 100 | 0", [[1]]),
    ],
)
def test_arithmetic_follows_matlab(expression, expected):
    assert run_script(f"x = {expression};").get("x").tolist() == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (VALLEY[: VALLEY.index(TIE)], "cut off"),
        (VALLEY[: VALLEY.index("mpc.branch")], "no branch table"),
        (edited(VALLEY, TIE, "\t206\t207\t0.05;"), "line 53: this row has 3 values"),
        (edited(VALLEY, "\t207\t210\t", "\t207\t999\t"), "ends at bus 999"),
        (edited(VALLEY, "\t102\t1\t", "\t101\t1\t"), "bus 101 more than once"),
        (edited(VALLEY, "\t102\t1\t", "\t102.5\t1\t"), "row 2 of the bus table"),
        (VALLEY + "mpc.line3p = [1 2 3];", "line3p"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_missing_impedances_cost_only_the_electrical_data():
    grid = read(edited(VALLEY, "0.035\t0.05", "NaN\t0.05"))
    assert (graph_of(grid), grid.electrical) == (graph_of(read(VALLEY)), None)
    assert "branch 102 to 103" in grid.notes[-1]


def test_version_1():
    text = edited(VALLEY, "function mpc", "function [baseMVA, bus, gen, branch]")
    assert graph_of(read(text.replace("mpc.", ""))) == graph_of(read(VALLEY))


def test_ohms_and_kilowatts_are_converted_as_the_file_says():
    # The lowest voltage of Baran and Wu's feeder is known to be 0.9131, at bus 18.
    voltages = voltages_of(load_grid(MATPOWER / "data" / "case33bw.m"))
    assert abs(voltages["18"]) == pytest.approx(0.9131, abs=1e-4)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("struct_name", ["mpc", "results", None])
def test_mat_files(struct_name, compressed):
    variables = {struct_name: valley_fields()} if struct_name else valley_fields()
    grid = read_grid(as_mat(variables, do_compression=compressed), "case.bin")
    assert (grid.buses, grid.branches) == (read(VALLEY).buses, read(VALLEY).branches)
    assert grid.electrical == read(VALLEY).electrical


def test_a_file_that_matlab_wrote_reads_as_scipy_reads_it():
    path = MATPOWER / "lib" / "t" / "soln9_pf.mat"
    found = read_variables(path.read_bytes(), path.name)
    assert len(found) == 3
    assert all(np.array_equal(value, loadmat(path)[name]) for name, value in found.items())


def test_mat_files_that_are_refused(monkeypatch):
    header = as_mat({})[:128]
    with pytest.raises(InputError, match="'-v7'"):
        read_grid(header[:124] + b"\x00\x02IM" + bytes(400), "case.mat")
    with pytest.raises(InputError, match="several cases"):
        read_grid(as_mat({"summer": valley_fields(), "winter": valley_fields()}), "case.mat")
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    packed = zlib.compress(bytes(1_000_000))
    with pytest.raises(InputError, match="too large"):
        read_grid(header + struct.pack("<II", 15, len(packed)) + packed, "case.mat")
