import threading

from pmu_planner.ui.jobs import Job


def test_jobs_run_side_by_side_on_threads_that_outlive_them():
    together = threading.Barrier(3, timeout=60)

    def work(_):
        together.wait()
        return threading.current_thread()

    jobs = [Job(work) for _ in range(together.parties)]
    assert all(job.wait(60) for job in jobs)
    for job in jobs:
        job.result.join(0.05)
        assert job.result.is_alive()
