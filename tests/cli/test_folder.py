"""What a run does to its folder, what it logs there, and the sizes that it refuses."""

import csv
import re
import resource
import shutil
import subprocess
import time

import pytest

from bettong_verify.lab import ROOT, Run


def sets(*keys):
    return [f"--set={key}" for key in keys]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def memory_limit(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (size, size))}


@pytest.mark.parametrize(
    "name",
    ["history.csv", "sinks.csv", "events.csv", "summary.json", "slice.png", "audit.html", "lineage.json", ".lock"]
    + ["plt00300/Header", "plt00006/notes.txt"],
)
def test_a_file_that_bettong_did_not_write_is_never_replaced(bettong, case, tmp_path, name):
    bettong("run", case, "-o", "run")
    path = tmp_path / "run" / name
    path.parent.mkdir(exist_ok=True)
    path.write_text("mine\n")
    before = contents(tmp_path)
    assert "Bettong did not write this" in bettong("run", case, "-o", "run", "--overwrite", status=2).stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["history.csv", "summary.json", "slice.png", "lineage.json", "plt00006/notes.txt"])
def test_a_restart_keeps_such_a_file(bettong, case, tmp_path, name):
    bettong("run", case, "-o", "run")
    (tmp_path / "run" / name).write_text("mine\n")
    bettong("run", case, "-o", "run", "--restart=latest", *sets("time.max_steps=7", "output.keep=1"))
    assert b"mine\n" in contents(tmp_path / "run").values()


def test_what_the_case_reads_is_never_deleted(bettong, case, tmp_path):
    shutil.copy(tmp_path / "stars.csv", tmp_path / "sinks.csv")
    assert "the case reads this" in bettong("run", case, "-o", ".", *sets("particles.file=sinks.csv"), status=2).stderr
    bettong("run", case, "-o", "run", *sets("output.snapshot_steps=3"))
    (tmp_path / "empty.toml").touch()
    start = ["empty.toml", *sets("initial.problem=snapshot", "initial.file=run/plt00003", "time.max_steps=1")]
    assert "the case reads this" in bettong("run", *start, "-o", "run", "--overwrite", status=2).stderr
    bettong(
        "run", "run/plt00003/case.toml", "-o", "run", "--restart=latest", *sets("time.max_steps=7", "output.keep=1")
    )
    assert [path.name for path in Run(tmp_path / "run").snapshot_paths()] == ["plt00000", "plt00003", "plt00007"]


@pytest.mark.parametrize(
    ("damage", "steps"),
    [
        (lambda text: text.replace("\n2,", "\n92,"), [0, 1, 3, 4, 5, 6, 7]),
        (lambda text: text[: text.index("\n5,") + 30], [0, 1, 2, 3, 4, 7]),
        (lambda text: text.replace(",4096,", ",4097,", 1), list(range(8))),
    ],
)
def test_a_damaged_log_is_kept_aside_and_named(bettong, case, tmp_path, damage, steps):
    every = [case, "-o", "run", "--restart=latest", *sets("output.history_steps=1")]
    bettong("run", *every)
    history = tmp_path / "run/history.csv"
    history.write_text(damaged := damage(history.read_text()))
    assert "history-damaged.csv" in bettong("run", *every, *sets("time.max_steps=7")).stderr
    assert (tmp_path / "run/history-damaged.csv").read_text() == damaged
    assert list(Run(tmp_path / "run").table()["step"]) == steps


@pytest.mark.parametrize("end", ["", "\n7,1.5,", "\n1"])
def test_the_open_end_of_a_log_is_no_damage(bettong, case, tmp_path, end):
    every = [case, "-o", "run", "--restart=latest", *sets("output.history_steps=1")]
    bettong("run", *every)
    history = tmp_path / "run/history.csv"
    history.write_text(history.read_text()[:-1] + end)
    assert not bettong("run", *every, *sets("time.max_steps=7")).stderr
    assert list(Run(tmp_path / "run").table()["step"]) == list(range(8))
    bettong("audit", "run", "--blocks=0")


@pytest.mark.parametrize("fate", ["renamed", "deleted"])
def test_a_folder_is_followed_or_the_run_stops(bettong, case, tmp_path, fate):
    keys = sets("time.max_steps=1000000", "output.snapshot_steps=5", "output.keep=2")
    command = bettong.command("run", case, "-o", "run", *keys, ranks=2)
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            while len(Run(tmp_path / "run").snapshot_paths()) < 2:
                assert process.poll() is None
                time.sleep(0.01)
            (tmp_path / "run").rename(tmp_path / "moved")
            if fate == "renamed":
                (tmp_path / "moved/STOP").touch()
            while fate == "deleted" and (tmp_path / "moved").exists():
                shutil.rmtree(tmp_path / "moved", ignore_errors=True)
            printed = process.communicate(timeout=120)[0]
        finally:
            process.terminate()
    assert process.returncode == (fate == "deleted"), printed
    assert not (tmp_path / "run").exists()
    if fate == "renamed":
        assert bettong.summary("moved")["audit"]["steps"] > 0
        assert not list((tmp_path / "moved").glob(".*"))
        bettong("audit", "moved", "--blocks=0")


@pytest.mark.parametrize("name", ["galaxy", "cluster", "cloud"])
def test_events_account_for_every_particle(bettong, tmp_path, name):
    path = ROOT / f"reports/cases/{name}.toml"
    bettong("run", path, "-o", "run")
    bettong("run", path, "-o", "parts", *sets("time.max_steps=2"), ranks=3)
    bettong("run", path, "-o", "parts", "--restart=latest", ranks=2)
    text = (tmp_path / "run/events.csv").read_text()
    assert (tmp_path / "parts/events.csv").read_text() == text

    run, events = Run(tmp_path / "run"), list(csv.DictReader(text.splitlines()))
    first, last = (dict(zip(s.particles["id"], s.particles["kind"], strict=True)) for s in map(run.snapshot, (0, -1)))
    assert events
    for event in events:
        own, kind = int(event["id"]), event["event"]
        assert first.get(own) == {"supernova": 1, "merger": 2}.get(kind)
        if kind == "merger":
            assert first[int(event["into_id"])] == first.pop(own)
        else:
            first[own] = {"star_birth": 1, "sink_birth": 2, "supernova": 3}[kind]
    assert last.items() <= first.items()
    assert len(first) - len(last) == run.summary["ledger"]["entries"]["escaped_particles"]["events"]


def test_a_collapsed_time_step_is_named_with_its_cell_and_cure(run_keys):
    keys = {
        "mesh.cells": [8, 8, 8],
        "mesh.lower": [0, 0, 0],
        "mesh.upper": ["1 pc"] * 3,
        "gas": {"sound_speed": "0.2 km/s", "magnetic": True},
        "initial": {"n_H": 1e3, "magnetic_field": [0, 0, "10 uG"]},
        "particle": [{"kind": "sink", "position": ["0.5 pc"] * 3, "mass": "100 Msun"}],
        "gravity.sources": "particles",
        "time.max_steps": 1500,
    }
    (warning,) = run_keys(keys).summary["warnings"]
    assert re.search(r"collapsed.*Alfven speed is \S+ km/s in cell \(.*sink.alfven_ceiling", warning)
    cured = keys | {"gas": keys["gas"] | {"density_floor": 1e-22}}
    assert not [text for text in run_keys(cured).summary["warnings"] if "collapsed" in text]


def test_a_supernova_in_quiet_gas_is_no_collapse(run_keys):
    star = {"kind": "star", "position": ["32 pc"] * 3, "mass": "20 Msun", "explodes_at": "1 Myr"}
    keys = {"mesh.cells": [16] * 3, "mesh.lower": [0, 0, 0], "mesh.upper": ["64 pc"] * 3, "particle": [star]}
    keys["mesh.boundary"] = "diode"
    run = run_keys(keys | {"initial": {"n_H": 1, "temperature": 10}, "time.max_steps": 300, "output.history_steps": 1})
    assert run.table()["dt"][100] < 0.01 * run.table()["dt"].max()
    assert not run.summary["warnings"]


def test_too_many_stars_stop_the_run_before_they_are_made(bettong, case):
    keys = sets('mesh.lower=["-1.6 kpc","-1.6 kpc","-1.6 kpc"]', 'mesh.upper=["1.6 kpc","1.6 kpc","1.6 kpc"]')
    keys += sets("initial.n_H=100", "star_formation.enabled=true", "star_formation.efficiency=0.5")
    assert "each massive star" in bettong("run", case, *keys, "--dry-run", **memory_limit(4 << 30)).stderr
    message = bettong("run", case, "-o", "run", *keys, status=1, **memory_limit(4 << 30)).stderr
    assert re.search(r"would form \S+ stars.*The last good state is run/plt", message)


@pytest.mark.parametrize("dry", [[], ["--dry-run"]])
@pytest.mark.parametrize(
    "keys",
    [
        ["mesh.cells=[65536,65536,8]", "mesh.upper=[65536,65536,8]", "driving.speed=1", "initial.count=1"],
        ["mesh.cells=[8,8,8]", "mesh.upper=[1,1,1]", "initial.count=2000000000"],
        ["mesh.cells=[1048576,1048576,1048576]", "mesh.upper=[1,1,1]", "initial.count=1"],
    ],
)
def test_a_size_that_cannot_run_is_refused_before_it_is_tried(bettong, tmp_path, keys, dry):
    (tmp_path / "swarm.toml").write_text(
        'mesh.lower = [0, 0, 0]\ntime.max_steps = 1\ninitial = {problem = "swarm", mass = 1}'
    )
    assert "memory" in bettong("run", "swarm.toml", *sets(*keys), *dry, status=2, **memory_limit(4 << 30)).stderr


def test_a_path_with_a_control_character_stays_valid_in_a_snapshot(bettong, case, tmp_path):
    shutil.copy(tmp_path / "stars.csv", tmp_path / "a\x7fb.csv")
    bettong("run", case, "-o", "./-x", *sets("particles.file=a\x7fb.csv"))
    bettong("reproduce", "./-x", "--from=start")
    bettong("audit", "./-x", "--blocks=0")
    assert "bettong reproduce ./-x" in (tmp_path / "-x/audit.html").read_text()
