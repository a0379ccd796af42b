"""The solver's tuned numbers, as one value. They set how long a solve takes, never its optimum.

Numbers on which a proof rests stand beside that proof, and those of a kernel beside the kernel.
*Work* is CP-SAT's deterministic time, which is the same on every run.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    # Graph reductions
    reduces: bool = True
    """Without the reductions a solve is slower, but its rows alone prove its bound."""
    worth_a_pass: float = 0.02
    """Once a pass fixes less than this share of the open columns, rows are the quicker way."""
    few_linked: int = 600
    """With links and so few columns, CP-SAT is quicker than reducing, and than a first repair."""

    # The rounds
    stage_share: float = 0.25
    stage_seconds: float = 15
    """A looser request gets that share of the time left, and no more than this."""
    warm_rounds: int = 15
    """From an earlier plan most solves end within this many rounds, too few to sample forts."""
    slow_round: int = 3000
    """With links or uneven costs on more columns than this, the second round can take seconds."""
    rounds_between_proofs: int = 50
    """CP-SAT waits until local search has nothing new to propose, but no longer than this."""
    rounds_with_target: int = 3
    """The same with an accuracy target, whose rounds are slow and seldom run out of rows."""
    longest_with_target: int = 48
    """A proof starts from rows this short. A bus just short of a target gives very long ones."""
    rounds_before_parallel: int = 25
    rounds_in_parallel: int = 40
    """As many as take about the time of one proof on the second core."""
    whole_round: int = 12
    """A round that goes over a whole component takes about as long as this many others."""
    longest_in_parallel: int = 14
    solves_in_parallel: int = 10
    """A proof on the second core starts from rows that short, and solves so many times."""
    rows_admitted: float = 0.007
    """The share of all rows that may join the short ones at a time."""

    # Separation
    price_noise: float = 0.2
    """Varies the repairs, and with them the rows, from round to round."""
    long_row: int = 15
    """A row of more allowed columns than this says little, so it pays to look for shorter ones."""
    sampled_forts: int = 100
    kept_forts: int = 10
    most_substations: int = 12
    """A fort with sites in no more substations gets a row for the loss of each, all at once."""
    early_work: int = 8
    """The search for early rows ends when its forts hold this many buses for each of the grid's."""
    first_cycles: int = 3
    paths_per_bus: int = 100
    """Cycles of up to that many buses are listed at the start, unless it takes more paths."""
    cycle_search: int = 200
    """The buses that the search for one cycle may visit. Fort rows catch what it misses."""
    first_ball: int = 16
    """The buses that are looked at first around one that misses the accuracy target."""
    accuracy_options: int = 16
    """A repair weighs this many columns of such a bus's row."""

    # Stopping
    first_plan_seconds: float = 0.4
    """A first plan is worth this long, even when time is up."""
    grace_seconds: float = 0.3
    """A check may go on this long after time is up."""
    first_reserve: float = 3.0
    reserve: float = 1.5
    """The search leaves the last check this many times as long as the first, or a later one, took.

    The first plan has PMUs to spare, and so shorter chains of inference to replay than a good one.
    """
    slow_check_buses: int = 20_000
    """With failures on more buses than this, no first plan is found and checked in a moment."""
    presolve_slice: int = 200_000_000
    """Entries that presolve may visit between two looks at the clock, at the worst."""

    # Presolve with links
    few_entries: int = 2000
    """A smaller cover is solved sooner than it is presolved."""
    solved_together: int = 150
    """Tiny components are solved together, up to this many columns at a time."""

    # The master with even costs
    window: int = 120
    window_steps: int = 400
    """Local search works on that many columns at a time, for so many steps."""
    short_search: int = 40
    """Its steps for each column of a whole component."""
    long_search: int = 3_000_000
    """One long local search, in steps times the mean length of a column."""
    core_work: float = 0.3
    core_block: int = 400
    """So many columns can be expected to close within that work."""
    whole_blocks: int = 3
    """Core search is tried on a whole component up to this many blocks wide."""
    narrow_growth: float = 0.2
    """Tables of this share of the usual size suffice to find out whether a cover is narrow."""
    narrow_rows: int = 120
    narrow_work: float = 0.02
    """A condensed programme of that many rows closes, as a rule, within this work."""
    dual_steps: int = 500
    """Steps of the relaxation whose duals show where to cut blocks."""
    row_weight: float = 0.02
    """What cutting a row counts for even if its dual is zero, as a share of the mean cost."""

    # The master with links or uneven costs
    small: int = 1500
    """Up to so many columns, larger tables cost little, and often leave nothing for CP-SAT."""
    states: int = 128
    small_states: int = 400
    most_states: int = 1500
    """The states of a group's table: as a rule, in a small cover, and there at the most effort."""
    row_worth: float = 0.14
    """Groups are merged if that adds fewer options for each row saved than this share of those."""
    widest: int = 32_000
    """Condensing does not see the clock, so it gets no more columns than this."""
    whole: int = 16_000
    """Branch and cut is tried on a whole component up to this many columns, or more with effort."""
    column_work: float = 4e-5
    """Its work for each column, at the first try."""
    lagrangian_block: int = 8000
    lagrangian_steps: int = 1000
    block_steps: int = 300
    """The columns of a block of a larger component, and the steps of the two relaxations."""
    dive_steps: int = 400
    least_share: float = 0.003
    share_rise: float = 1.5
    """A dive drops the options with a smaller share. That rises so many times at each depth."""
    second_try: int = 10
    """If the options that are left hold no solution, the share is divided by so much."""
    block: int = 1500
    dense_block: int = 100
    block_work: float = 0.05
    """A large neighbourhood has the columns that are likely to close within this work."""
    around: int = 40
    around_linked: int = 1000
    """Its columns for each that changed. With links, a change may have to go further."""

    # Other plans, fort packing and conflicts
    share_per_solve: float = 0.25
    """One hard solve may take this much of the time left, so that it does not starve the others."""
    packing_rounds: int = 60
    fruitless_rounds: int = 20
    packing_samples: int = 3
    packing_seeds: int = 60
    """Sets of dark buses in a round, and the forts grown in each, besides one for each PMU."""
    most_freed: int = 150
    packing_work: float = 0.3
    """About that many packed forts are in one programme, which keeps each of them easy."""
    diagnosis_work: float = 1.0
    """For finding the fewest rows that the channels cannot serve."""

    # Budgets
    plan_seconds: float = 5
    """The most time spent on a complete plan to cut down, where none is given."""
    patience: int = 3
    """A heuristic is run again until it has failed this often to better the best selection."""
    exchanges: int = 20
    """The moves in one run of the local search."""
    favoured_share: float = 0.15
    tried_share: float = 0.02
    """A site with more of a PMU in the relaxation is worth starting from, or trying."""
    shortlist_shares: tuple[float, ...] = (0.2, 0.05)
    """CP-SAT finds good selections far sooner among only the sites with larger shares."""
    first_work: float = 1.0
    proof_work: float = 6.0
    """For a first round, and where annealing leaves CP-SAT little to find."""
    budget_steps: int = 150
    draws: int = 4
    sweeps: int = 60
    """In the first round on the relaxation: its steps, the selections drawn, and the annealing."""
    worth_two_rounds: float = 0.0005
    """Those rounds end once two of them move the bound by less than this share of the buses."""
    pace: float = 6.0
    """A PMU is worth many buses, so the relaxation's duals are large beside its costs."""
    negligible: float = 0.02
    """A fort's row stays out while the relaxation counts no more of a bus in spite of it."""
    short_row: int = 8
    """Up to this length, a demand for two PMUs is also written as one whichever is lost."""
    longest_equation: int = 24
    """A column or an equation with more buses gets fewer rows, which grow with the square."""
    prunings: int = 4
    """Each pass drops the assignments that only those of the last one made possible."""
    hot: float = 0.14
    cold: float = 0.03
    """The first and the last temperature, as shares of what a PMU is worth at the margin."""
    stiffness: float = 0.1
    """That worth rises by this share when the limit is overspent by the root of its PMUs."""
    upkeep: float = 0.25
    """The share of a sweep's work that goes into the placed columns."""
    sweep_growth: float = 2.5
    """Each run of annealing is this many times as long as the one before."""


TUNED = Tuning()
