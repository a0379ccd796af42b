"""When the master is solved for a proof, and not only searched for another candidate."""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor

from pmu_planner.solver.search.master import RestrictedMaster
from pmu_planner.solver.search.policy import Policy
from pmu_planner.solver.search.run import Run


def proof_schedule(policy: Policy, master: RestrictedMaster, run: Run) -> Generator[bool]:
    """For each round, whether it tries a proof. Close it, since it may hold a second thread."""
    yield False
    due = master.is_strong or not master.got_rows
    if policy.parallel_proofs:
        yield from _until_parallel(master, run.instance.tuning.rounds_before_parallel - 1, due)
        yield from _in_parallel(master, run)
        if run.over:
            return
    wait = 0 if due or policy.parallel_proofs else policy.rounds_between_proofs - 1
    while True:
        yield wait == 0
        wait = (wait or policy.rounds_between_proofs + 1) - 1 if master.got_rows else 0


def _until_parallel(master: RestrictedMaster, rounds: int, due: bool) -> Iterator[bool]:
    """A proof takes two rounds without rows: the second goes over the unchanged components."""
    for _ in range(rounds):
        had_rows = master.got_rows
        yield due
        due = not (had_rows or master.got_rows)


def _in_parallel(master: RestrictedMaster, run: Run) -> Iterator[bool]:
    """Rounds without proofs, while the second core bounds the rows, until it has solved them all.

    The threads meet after a counted number of rounds, so the result does not depend on their speed.
    """
    tuning, is_solved = run.instance.tuning, False
    while not is_solved and not run.over:
        clock, left = run.clock.part(1), tuning.rounds_in_parallel
        with ThreadPoolExecutor(1) as second_core:
            proof = second_core.submit(master.parallel_proof(clock))
            try:
                while left > 0:
                    yield False
                    left -= 1 if master.got_rows else tuning.whole_round
                bound, is_solved = proof.result()
            except BaseException:  # The search has ended, or Ctrl-C has reached this thread.
                clock.expire()
                # How far the proof got is chance, which only a time limit may bring in.
                if run.clock.expired():
                    run.raise_bound(proof.result()[0])
                raise
        master.level += 1
        run.raise_bound(bound)
