"""A grid whose ids and names a spreadsheet or a browser would like to interpret."""

from itertools import pairwise

from pmu_planner.model import Branch, Bus, Grid

MANGLED = ["=1+1", "+41", "-5", "@SUM(A1)", "007", "1-2", "1/2", "1.10", "1E5", "12:30", "MAR1"]
MANGLED += ["TRUE", "#N/A", "5%", "1,000", "123456789012", "'007", "''=1", "2031-01-02", "12.0"]
HARMLESS = ["7", "0", "12", "North 1", "'t Zand", "<b>x</b>", 'say "hi"', "a,b;c", "Zürich", "1A"]
IDS = MANGLED + HARMLESS

GRID = Grid(
    "</title><script>alert(1)</script>",
    [Bus(bus, name, 13.8) for bus, name in zip(IDS, reversed(IDS), strict=True)],
    [Branch(one, other) for one, other in pairwise(IDS)],
    ("<img src=x>",),
)
