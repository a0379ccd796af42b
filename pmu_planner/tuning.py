"""The solver's tuned numbers, as one value. They set how long a solve takes, never its optimum.

Numbers on which a proof rests stand beside that proof, and those of a kernel or of one of CP-SAT's
ways beside that.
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
    slow_round: int = 3000
    """With slow proofs on more columns than this, the second round can take seconds."""
    rounds_between_proofs: int = 50
    """CP-SAT waits until local search has nothing new to propose, but no longer than this."""
    few_channels: int = 3
    """With no more than these, assignment variables pay whatever else is asked."""

    # Stages
    opening_share: float = 0.2
    """The most of the time that local search may take before them."""
    stage_share: float = 0.6
    least_stage_share: float = 0.15
    """A stage gets the first share of the time left. It may give up after the second."""
    stage_gap: float = 0.2
    """It does once its own gap is only this share of the whole request's."""

    # Local search between slow proofs
    steps_between_proofs: float = 20
    steps_after_quick_proof: float = 2
    steps_of_a_round: float = 0.3
    """Its steps for each column, and what a round of separation counts for among them."""
    work_growth: float = 3
    """They grow so many times with each level of effort, as branch and cut's work does."""
    first_patience: int = 3
    patience_after_proof: int = 2
    """The fruitless passes of exploring that the first hard proof waits for, and a later one."""
    many_proofs: int = 4
    """After so many quick proofs, exploring is the cheaper way to more candidates."""
    settling_steps: int = 100
    least_window: int = 12
    widest_window: int = 200
    """The steps in a window when settling, and the chosen columns in a window."""
    window_growth: float = 1.4
    """Each fruitless pass allows windows this many times as wide, and as many steps a column."""
    window_overlap: int = 3
    steps_for_each: int = 15
    least_pass: int = 2000
    """A pass has each chosen column in so many windows, with these steps for each, and in all."""
    rewiring_work: float = 0.02
    """For the exact solve at the sites of the latest covers."""
    guesses_forgotten: float = 0.3
    """The share that a fruitless pass drops."""

    # Slow proofs
    short_row_length: int = 14
    longer_rows: float = 1.03
    """They start from rows this short. That grows so with each solve that raises no bound."""
    few_long_rows: float = 0.08
    """If no more than this share is longer, they take all the rows."""
    solves_of_a_proof: int = 5
    first_insisting: int = 16
    """That solve must give a bound though it finds a cheaper cover, and so at each doubling."""
    least_admitted: int = 10
    rows_admitted: float = 0.007
    """After each solve so many longer rows may join, or that share of all."""

    # Separation
    price_noise: float = 0.2
    """Varies the repairs, and with them the rows, from round to round."""
    long_row: int = 15
    """A row of more allowed columns than this says little, so it pays to look for shorter ones."""
    quick_rounds: int = 12
    """Most solves end within this many rounds, too few for that to pay."""
    sampled_forts: int = 100
    kept_forts: int = 10
    most_substations: int = 12
    """A fort with sites in no more substations gets a row for the loss of each, all at once."""
    first_cycles: int = 3
    paths_per_bus: int = 100
    """Cycles of up to that many buses are listed at the start, unless it takes more paths."""
    cycle_search: int = 200
    """The buses that the search for one cycle may visit. Fort rows catch what it misses."""
    first_ball: int = 16
    """The buses that are looked at first around one that misses the accuracy target."""
    guessing_ball: int = 64
    """While proofs are hard, a bus whose row takes a larger ball gets a guess instead."""
    guess_near: int = 48
    good_part: float = 0.1
    """A guess has the columns at that many buses which bring this share of what is lacking."""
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
    tiny: int = 120
    """Up to so many columns, local search and the relaxation close most covers."""
    window: int = 24
    window_steps: int = 600
    """Otherwise local search works on that many chosen columns at a time, for so many steps."""
    short_search: int = 40
    """Its steps for each column of a whole component."""
    long_search: int = 3_000_000
    """One long local search, in steps times the mean length of a column."""
    core_work: float = 0.17
    core_block: int = 400
    """So many columns can be expected to close within that work."""
    whole_blocks: int = 3
    """Core search is tried on a whole component up to this many blocks wide."""
    row_weight: float = 0.02
    """What cutting a row counts for even if its dual is zero, as a share of the mean cost."""

    # The master with links or uneven costs
    small: int = 1500
    """Up to so many columns, larger tables cost little, and often leave nothing for CP-SAT."""
    states: int = 128
    small_states: int = 400
    """The states of a group's table: as a rule, and in a small cover."""
    row_worth: float = 0.14
    """Groups are merged if that adds fewer options for each row saved than this share of those."""
    widest: int = 32_000
    """Condensing does not see the clock, so a wider component is cut into blocks at first."""
    large: int = 16_000
    """Branch and cut seldom finds a cover of more columns, so blocks are solved beside it."""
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
    """Its columns for each that changed."""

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
    sweeps: int = 60
    """In the first round on the relaxation: its steps, and the annealing."""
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
