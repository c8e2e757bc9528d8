"""A run's lineage: what restarts say and record, and what reproduce, audit and archive make of it."""

import json
import os
import shutil
import tarfile
import tomllib

import pytest
from conftest import unpack

from bettong_verify.lab import ROOT, Run


def sets(*keys):
    return [f"--set={key}" for key in keys]


def stored_case(path):
    return tomllib.loads((path / "case.toml").read_text())


def verdict(folder):
    return (folder / "audit.html").read_text().split('<p class="verdict')[1].split("</p>")[0]


@pytest.fixture
def changed_run(bettong, case, tmp_path):
    """Its stop is extended twice, and its physics, a table and its field change. Only steps 0 and 12 are kept."""
    (tmp_path / "ejecta.csv").write_text("mass,ejecta\n5,1\n50,20\n")
    always = [case, "-o", "run", "--restart=latest", *sets("output.keep=1", "stellar_tables.ejecta=ejecta.csv")]
    bettong("run", *always, *sets("time.stop=0.5 kyr"))
    bettong("run", *always, *sets("time.stop=6 kyr", "time.max_steps=9", "gas.temperature_floor=6000"), ranks=2)
    (tmp_path / "ejecta.csv").write_text("mass,ejecta\n5,2\n50,10\n")
    field = sets("gas.magnetic=true", 'initial.magnetic_field=[0,0,"5 uG"]', "mesh.block=16")
    assert "other contents" in bettong("run", *always, *sets("time.max_steps=12"), *field).stdout
    assert [path.name for path in Run(tmp_path / "run").snapshot_paths()] == ["plt00000", "plt00012"]
    return tmp_path / "run"


def test_reproduce_replays_every_change_whichever_snapshots_are_gone(bettong, changed_run, tmp_path):
    digest = bettong.summary("run")["digest"]
    (tmp_path / "ejecta.csv").rename(tmp_path / "elsewhere")
    assert f"{digest} confirmed" in bettong("reproduce", "run", ranks=2).stdout
    shutil.rmtree(changed_run / "plt00000")
    assert f"the start to plt00012: digest {digest} confirmed" in bettong("reproduce", "run").stdout
    (tmp_path / "stars.csv").write_text("x,y,z,mass\n0,0,0,1\n")
    result = bettong("reproduce", "run", status=2)
    assert "cannot be confirmed: it needs the particles.file" in result.stderr
    assert "DIFFERS" not in result.stdout


def test_the_last_digest_outlives_all_snapshots(bettong, case, tmp_path):
    bettong("run", case, "-o", "run")
    for path in Run(tmp_path / "run").snapshot_paths():
        shutil.rmtree(path)
    assert bettong.summary("run")["digest"] + " confirmed" in bettong("reproduce", "run").stdout


def test_the_page_shows_every_case_with_its_steps(bettong, changed_run):
    assert "every check passed" in bettong("audit", "run", "--blocks=1").stdout
    page = (changed_run / "audit.html").read_text()
    steps = [leg["step"] for leg in json.loads((changed_run / "lineage.json").read_text())["legs"]]
    assert len(steps) == 3
    for first, last in zip(steps, [*steps[1:], 12], strict=True):
        assert f"<td>{first} to {last}</td>" in page
    assert "gas.magnetic: false -&gt; true" in page
    assert "What was not checked" in page


def test_a_restart_says_what_it_changes_and_records_what_it_used(bettong, case, tmp_path):
    bettong("run", case, "-o", "a", *sets("time.max_steps=3", "supernova.energy=2e51", "initial.n_H=3"))
    result = bettong("run", case, "-o", "b", "--restart=a/plt00003", *sets("particles.file=absent.csv", "time.cfl=0.2"))
    assert "changed time.cfl: 0.3 -> 0.2" in result.stdout
    assert "supernova.energy was 2e+51 by --set" in result.stderr
    assert "no effect: initial.n_H: 3 -> 1; particles.file" in result.stderr
    assert len(bettong.summary("b")["warnings"]) == 2
    stored = stored_case(tmp_path / "b/plt00006")
    assert (stored["initial"]["n_H"], stored["time"]["cfl"]) == (3, 0.2)
    assert stored["particles"]["file"].endswith("stars.csv")
    assert "--from start" in bettong("reproduce", "b").stdout
    assert bettong("reproduce", "b", "--from", "start").stdout.count("confirmed") == 2


def test_a_restart_that_changes_nothing_leaves_no_trace(bettong, case, tmp_path):
    keys = sets("output.snapshot_steps=2", "supernova.energy=2e51")
    bettong("run", case, "-o", "run", *keys)
    unbroken = (tmp_path / "run/plt00006/checksums").read_text()
    result = bettong("run", case, "-o", "run", "--restart=run/plt00002", *keys)
    assert "changed" not in result.stdout
    assert not result.stderr
    assert (tmp_path / "run/plt00006/checksums").read_text() == unbroken


def test_a_restart_still_works_where_the_stored_start_no_longer_fits(bettong, case):
    bettong("run", case, "-o", "run", *sets("time.max_steps=2", "initial.temperature=equilibrium"))
    result = bettong("run", case, "-o", "run", "--restart=latest", *sets("cooling.model=none"))
    assert "no effect" in result.stderr
    bettong("reproduce", "run", "--from=start")


def test_a_resampled_run_is_repeated_from_its_start(bettong, case):
    bettong("run", case, "-o", "coarse", *sets("time.max_steps=2"))
    bettong("resample", "coarse/plt00002", "finer")
    bettong("run", "finer/case.toml", "-o", "run", "--restart=finer", *sets("time.max_steps=3"))
    assert bettong("reproduce", "run", "--from=start").stdout.count("confirmed") == 2


def test_changed_keys_without_a_lineage_are_not_called_a_difference(bettong, tmp_path, monkeypatch):
    run = unpack("edition-2/run.tar.xz", tmp_path) / "run"
    program = tmp_path / "cache/bin/bettong-edition-2"
    program.parent.mkdir(parents=True)
    program.write_text("#!/bin/sh\necho DIFFERS\nexit 1\n")
    program.chmod(0o755)
    monkeypatch.setenv("BETTONG_CACHE", str(tmp_path / "cache"))
    assert "DIFFERS" in bettong("reproduce", "run", status=1).stdout
    first = run / "plt00000/case.toml"
    first.write_text(first.read_text().replace("cfl = 0.3", "cfl = 0.2"))
    result = bettong("reproduce", "run", status=2)
    assert "cannot be confirmed" in result.stderr
    assert "time.cfl" in result.stderr
    assert "DIFFERS" not in result.stdout


@pytest.mark.parametrize(
    ("foreign", "key"),
    [
        ("plt00002", "initial.n_H=2"),
        ("plt00004", "supernova.energy=2e51"),
        ("plt00000", "supernova.energy=2e51"),
        ("history.csv", "supernova.energy=2e51"),
        ("events.csv", "cooling.model=none"),
        ("summary.json", "audit.every=2"),
        ("audit.csv", "audit.every=2"),
        ("lineage.json", "time.cfl=0.2"),
    ],
)
def test_a_file_of_another_run_fails_the_audit(bettong, case, tmp_path, foreign, key):
    bettong("run", case, "-o", "run", *sets("output.snapshot_steps=2"))
    bettong("run", case, "-o", "other", *sets("output.snapshot_steps=2", key))
    bettong("audit", "run", "--blocks=0")
    (tmp_path / "run" / foreign).rename(tmp_path / "own")
    (tmp_path / "other" / foreign).rename(tmp_path / "run" / foreign)
    assert foreign in bettong("audit", "run", "--blocks=0", status=1).stdout.split("FAILED", 1)[1]


@pytest.mark.parametrize("has_lineage", [True, False])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("summary.json", '"peak_temperature": ', '"peak_temperature": -'),
        ("audit.csv", "1,hydro", "77,hydro"),
        ("history.csv", ",4096,", ",4097,"),
    ],
)
def test_an_edited_file_fails_the_audit(bettong, case, tmp_path, has_lineage, name, old, new):
    bettong("run", case, "-o", "run")
    if not has_lineage:
        (tmp_path / "run/lineage.json").unlink()
    path = tmp_path / "run" / name
    path.write_text(path.read_text().replace(old, new, 1))
    assert f"FAILED: {name}" in bettong("audit", "run", "--blocks=0", status=1).stdout


def test_an_older_runs_history_is_compared_with_its_snapshots(bettong, tmp_path):
    history = unpack("edition-2/run.tar.xz", tmp_path) / "run/history.csv"
    bettong("audit", "run", "--blocks=0")
    history.write_text(history.read_text().replace("\n0,0,", "\n0,1,"))
    assert "FAILED: history.csv" in bettong("audit", "run", "--blocks=0", status=1).stdout


def test_the_verdict_names_a_run_that_failed_or_did_not_finish(bettong, case, tmp_path):
    run, gravity = tmp_path / "run", [case, "-o", "run", "--restart=latest", *sets("gravity.sources=all")]
    gravity += sets("mesh.boundary=outflow")
    bettong("run", *gravity, *sets("time.max_wall_time=1e-9"))
    assert "every check passed" not in bettong("audit", "run", "--blocks=0").stdout
    assert "did not finish: time.max_wall_time" in verdict(run)
    bettong("run", *gravity, *sets("gravity.max_cycles=1", "gravity.tolerance=1e-12"), status=1)
    bettong("audit", "run", "--blocks=0")
    assert "The run failed: step 2, stage gravity" in verdict(run)
    bettong("run", *gravity)
    bettong("audit", "run", "--blocks=0")
    assert "Every check passed" in verdict(run)
    assert "The run failed, and was restarted" in (run / "audit.html").read_text()
    (run / "summary.json").unlink()
    (run / "history.csv").unlink()
    bettong("audit", "run", "--blocks=0")
    assert "has not finished" in verdict(run)
    assert "history.csv has no rows" in (run / "audit.html").read_text()


def test_a_mismatch_follows_the_run_into_another_folder(bettong, case):
    planted = os.environ | {"BETTONG_PLANT_FAULT": "hydro"}
    message = bettong("run", case, "-o", "my run; x", status=1, env=planted).stderr
    assert "bettong audit 'my run; x/mismatch-1.audit'" in message
    bettong("run", case, "-o", "next", "--restart", "my run; x/plt00000")
    assert bettong.summary("next")["audit"]["mismatches"] == 1
    assert "found a mismatch" in bettong("audit", "next", "--blocks=0", status=1).stdout


def test_an_archive_is_all_that_a_referee_needs(bettong, changed_run, tmp_path):
    digest = bettong.summary("run")["digest"]
    bettong("archive", "run", "--output", "small.tar.gz")
    bettong("archive", "run", "--snapshots")
    assert "exists already" in bettong("archive", "run", status=2).stderr
    for path in list(tmp_path.iterdir()):
        if not path.name.endswith(".tar.gz"):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    assert (tmp_path / "small.tar.gz").stat().st_size < 50_000
    with tarfile.open(tmp_path / "small.tar.gz") as files:
        assert {"run/README.md", "run/audit.html", "run/history.csv", "run/summary.json"} < set(files.getnames())
        assert b"bettong reproduce small.tar.gz" in files.extractfile("run/README.md").read()
    assert f"{digest} confirmed" in bettong("reproduce", "small.tar.gz", ranks=2).stdout
    assert f"{digest} confirmed" in bettong("reproduce", "run.tar.gz").stdout
    shutil.unpack_archive(tmp_path / "run.tar.gz", tmp_path)
    bettong("audit", "run", "--blocks=0")

    shutil.unpack_archive(tmp_path / "small.tar.gz", tmp_path / "edited")
    lineage = tmp_path / "edited/run/lineage.json"
    lineage.write_text(lineage.read_text().replace("energy = 1e+51", "energy = 2e+51"))
    assert "DIFFERS" in bettong("reproduce", "edited/run", status=1).stdout
    (tmp_path / "small.tar.gz").write_bytes((tmp_path / "small.tar.gz").read_bytes()[:-200])
    assert "damaged" in bettong("reproduce", "small.tar.gz", status=2).stderr


def test_an_archive_carries_a_plotfile_or_else_the_first_snapshot(bettong, case, tmp_path):
    bettong("run", case, "-o", "first", *sets("time.max_steps=1"))
    keys = sets("initial.problem=snapshot", "initial.file=first/plt00001", "time.max_steps=2")
    (tmp_path / "empty.toml").touch()
    bettong("run", "empty.toml", "-o", "run", *keys)
    bettong("archive", "run", "-o", "with.tar.gz")
    shutil.rmtree(tmp_path / "first")
    assert "holds 1 of its snapshots" in bettong("archive", "run", "-o", "without.tar.gz").stdout
    shutil.rmtree(tmp_path / "run")
    assert bettong("reproduce", "with.tar.gz").stdout.count("confirmed") == 2
    assert "plt00000 to plt00002: digest" in bettong("reproduce", "without.tar.gz").stdout


@pytest.mark.parametrize("name", ["galaxy", "magnetised", "driven"])
def test_the_bitwise_cases_repeat_from_their_archives(bettong, name):
    bettong("run", ROOT / f"reports/cases/{name}.toml", "-o", "run", *sets("time.max_steps=2"))
    bettong("archive", "run")
    assert bettong.summary("run")["digest"] + " confirmed" in bettong("reproduce", "run.tar.gz").stdout
