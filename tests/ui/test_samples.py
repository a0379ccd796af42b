from pmu_planner.ui.launch import SAMPLES
from pmu_planner.ui.samples import samples, study_of


def test_every_sample_file_is_offered_and_opens():
    used = {"README.md"}
    for sample in samples().values():
        used |= {sample.name, sample.bus_table, *sample.tables.values()}
        bare, full = (study_of(sample, kinds).problem for kinds in ((), sample.tables))
        assert not bare.meters and not bare.costs
        assert bool(full.meters) == ("meters" in sample.tables)
        assert bool(full.costs or full.fixed) == ("sites" in sample.tables)
    assert used - {None} == {path.name for path in SAMPLES.iterdir()}


def test_a_list_of_branches_gets_its_bus_table():
    grid = study_of(samples()["valley_branches.csv"], ()).problem.grid
    assert {bus.kv for bus in grid.buses} == {220, 110}
