def test_a_note_names_an_installed_pmu_that_reads_more_than_a_new_one(run, tmp_path):
    (tmp_path / "sites.csv").write_text("bus,status\n3,installed\n")
    line = "solve path.csv --sites sites.csv --channels 1 --json"
    (note,) = run(line).keys["notes"]
    assert "PMU at bus 3 is taken to read every circuit there (2)" in note
    assert "current,3,2" in note

    (tmp_path / "meters.csv").write_text("kind,bus,to\ncurrent,3,2\n")
    assert run(f"{line} --meters meters.csv").keys["notes"] == []
