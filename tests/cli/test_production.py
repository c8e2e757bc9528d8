"""Runs that are killed, stopped, starved of disk, or that fail."""

import contextlib
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import tarfile
import time
from pathlib import Path

import pytest

from bettong_verify.lab import ROOT, Run

ENDLESS = ["--set", "time.max_steps=1000000", "--set", "initial.temperature=equilibrium"]


def start(bettong, tmp_path, *arguments, ranks=1):
    command = bettong.command("run", *arguments, ranks=ranks)
    return subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True
    )


def kill_session(process):
    """Ranks have process groups of their own, but share the launcher's session."""
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(ProcessLookupError):
            if os.getsid(int(entry.name)) == process.pid:
                os.kill(int(entry.name), signal.SIGKILL)
    process.communicate(timeout=60)


def test_killed_at_random_moments_a_run_ends_with_the_same_digest(bettong, case, tmp_path):
    """BETTONG_KILLS=50 runs the long version."""
    kills = int(os.environ.get("BETTONG_KILLS", "6"))
    options = [
        case,
        "--set",
        f"time.max_steps={12 * kills}",
        "--set",
        "output.history_steps=1",
        "--set",
        "gravity.external.shape=uniform",
    ]
    options += ["--set", "gravity.external.acceleration=[0,0,-1e-8]"]
    bettong("run", *options, "-o", "whole")
    options += ["-o", "killed", "--restart", "latest", "--set", "output.snapshot_steps=1", "--set", "output.keep=2"]
    dice = random.Random(1)
    in_writes = 0
    for kill in range(kills):
        process = start(bettong, tmp_path, *options, ranks=1 + kill % 3)
        while "rank(s)" not in process.stdout.readline():
            assert process.poll() is None
        time.sleep(dice.uniform(0, 0.03))
        while kill % 2 and not any((tmp_path / "killed").glob(".plt*.partial")):
            assert process.poll() is None
        kill_session(process)
        assert process.returncode == -signal.SIGKILL
        in_writes += any((tmp_path / "killed").glob(".plt*.partial"))
    assert "skipped" not in bettong("run", *options, ranks=2).stdout
    print(f"{in_writes} of {kills} kills fell in a write")
    assert in_writes > 0
    assert bettong.summary("killed")["digest"] == bettong.summary("whole")["digest"]
    assert (tmp_path / "killed/history.csv").read_text() == (tmp_path / "whole/history.csv").read_text()
    assert len(Run(tmp_path / "killed").snapshot_paths()) == 3
    assert not any((tmp_path / "killed").glob(".*"))


@pytest.mark.parametrize(
    ("how", "ranks"), [("SIGTERM", 1), ("SIGUSR1", 2), ("the stop file", 2), ("time.max_wall_time", 1)]
)
def test_a_request_ends_the_run_with_a_snapshot(bettong, case, tmp_path, how, ranks):
    limit = ["--set", "time.max_wall_time=0.5 s"] if "wall" in how else []
    process = start(bettong, tmp_path, case, "-o", "run", *ENDLESS, *limit, ranks=ranks)
    try:
        while "step 1 " not in process.stdout.readline():
            assert process.poll() is None
        if how.startswith("SIG"):
            process.send_signal(getattr(signal, how))
        elif "file" in how:
            assert "another run is writing" in bettong("run", case, "-o", "run", "--overwrite", status=2).stderr
            (tmp_path / "run/STOP").touch()
        assert process.wait(60) == 0
    finally:
        kill_session(process)
    summary = bettong.summary("run")
    assert summary["ended_by"] == how
    assert Run(tmp_path / "run").snapshot_paths()[-1].name == f"plt{summary['steps']:05}"
    bettong("reproduce", "run")


def test_snapshots_follow_each_schedule_and_change_nothing(bettong, case, tmp_path):
    bettong("run", case, "-o", "plain")
    end = bettong.summary("plain")["time"]
    schedules = {"snapshot_steps=4": 3, f"snapshot_interval={0.4 * end}": 4, "snapshot_wall_time=1e-9": 7}
    for schedule, count in schedules.items():
        bettong("run", case, "-o", "run", "--overwrite", "--set", f"output.{schedule}")
        assert len(Run(tmp_path / "run").snapshot_paths()) == count, schedule
        assert bettong.summary("run")["digest"] == bettong.summary("plain")["digest"]


@pytest.mark.parametrize(
    "name", ["Level_0/Cell_D_00000", "particles/Level_0/DATA_00000", "Header", "bettong.json", "checksums"]
)
@pytest.mark.parametrize("damage", ["flip", "truncate"])
def test_damage_is_reported_and_skipped(bettong, case, tmp_path, name, damage):
    bettong("run", case, "-o", "run", "--set", "output.snapshot_steps=3")
    digest = bettong.summary("run")["digest"]
    path = tmp_path / "run/plt00006" / name
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data if damage == "flip" else path.read_bytes()[:-3])
    assert name in bettong("run", case, "-o", "other", "--restart", "run/plt00006", status=2).stderr
    assert name in bettong("diff", "run/plt00003", "run/plt00006", status=2).stderr
    assert "skipped plt00006" in bettong("run", case, "-o", "run", "--restart", "latest").stdout
    assert bettong.summary("run")["digest"] == digest


def assert_earlier_snapshots_survive(bettong, case, folder, result, cause):
    assert cause in result.stderr
    assert result.stderr.count("bettong: ") == 1
    assert not any(folder.glob(".plt*"))
    for path in Run(folder).snapshot_paths():
        bettong("diff", path, path)
    bettong("run", case, "-o", "elsewhere", "--restart", Run(folder).snapshot_paths()[-1])


def test_a_full_disk_is_reported(bettong, case, tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=700k", "tmpfs", disk], check=False).returncode != 0:
        pytest.skip("mounting a small disk needs root")
    try:
        result = bettong("run", case, "-o", disk, "--set", "output.snapshot_steps=1", ranks=2, status=1)
        assert_earlier_snapshots_survive(bettong, case, disk, result, "No space left on device")
        subprocess.run(["mount", "-o", "remount,ro", disk], check=True)
        assert "Read-only file system" in bettong("run", case, "-o", disk, "--restart", "latest", status=2).stderr
    finally:
        subprocess.run(["umount", disk], check=True)


def test_a_write_that_fails_on_one_rank_ends_all(bettong, case, tmp_path):
    bettong("run", case, "-o", "run", "--set", "time.max_steps=2")
    process = start(bettong, tmp_path, case, "-o", "run", "--restart", "latest", *ENDLESS, ranks=2)
    try:
        while "step 3 " not in process.stdout.readline():
            assert process.poll() is None
        # The second rank's half of the data lies beyond this limit; the first rank's does not.
        for rank in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split():
            resource.prlimit(int(rank), resource.RLIMIT_FSIZE, (150_000, 150_000))
        (tmp_path / "run/STOP").touch()
        output = process.communicate(timeout=60)[0]
    finally:
        process.kill()
    assert process.returncode == 1
    assert_earlier_snapshots_survive(
        bettong, case, tmp_path / "run", subprocess.CompletedProcess([], 1, "", output), "File too large"
    )


@pytest.mark.parametrize(
    ("energy", "moment", "ranks", "cause", "good"),
    [
        (1e262, 0, 1, "step 1, stage hydro: density is ", 0),  # the energy fits a double, but its flux does not
        (1e262, 0, 3, "nan in cell (", 0),
        (1e280, 9e11, 3, "step 3, stage supernovae: a sum received a term that is not finite", 2),
        (1e250, 9e11, 1, "too short to advance the time", 3),
    ],
)
def test_an_overflow_stops_the_run_and_keeps_the_last_good_state(
    bettong, case, tmp_path, energy, moment, ranks, cause, good
):
    (tmp_path / "stars.csv").write_text(f"kind,x,y,z,mass,explodes_at\nstar,0,0,0,4e34,{moment}\n")
    options = ["--set", f"supernova.energy={energy}", "--set", "cooling.model=none", "--set", "time.max_dt=10 kyr"]
    message = bettong("run", case, "-o", "run", *options, ranks=ranks, status=1).stderr
    assert message.count("bettong: ") == 1
    assert cause in message
    assert f"The last good state is run/plt{good:05}" in message
    assert all(abs(Run(tmp_path / "run").snapshot().root("eden").ravel()) < float("inf"))


def test_a_solve_that_does_not_converge_leaves_a_usable_snapshot(bettong, case, tmp_path):
    gravity = ["--set", "gravity.sources=all", "--set", "mesh.boundary=outflow", "-o", "run"]
    bettong("run", case, *gravity, "--set", "time.max_steps=2")
    strict = ["--set", "gravity.max_cycles=1", "--set", "gravity.tolerance=1e-12"]
    message = bettong("run", case, *gravity, *strict, "--restart", "latest", ranks=2, status=1).stderr
    assert "step 3, stage gravity: the Poisson solve did not converge" in message
    assert "plt00002" in message
    bettong("run", case, *gravity, "--restart", "latest")


@pytest.mark.parametrize(
    "change", ["mesh.cells=[65536,65536,65536]", "mesh.refine=[{level=12,lower=[-1e20,-1e20,-1e20],upper=[0,0,0]}]"]
)
def test_a_mesh_that_cannot_fit_is_refused_with_the_estimate(bettong, case, tmp_path, change):
    assert "GB of memory" in bettong("run", case, "--set", change, status=2).stderr
    assert "memory: about" in bettong("run", case, "--set", change, "--dry-run", status=2).stdout
    assert not (tmp_path / "output").exists()


def test_reproduce_needs_only_the_snapshots(bettong, case, tmp_path):
    (tmp_path / "ejecta.csv").write_text("mass,ejecta\n5,1\n50,20\n")
    bettong("run", case, "-o", "run", "--set", "stellar_tables.ejecta=ejecta.csv", "--set", "output.snapshot_steps=2")
    bettong("run", case, "-o", "other", "--set", "output.snapshot_steps=2")
    for name in ("ejecta.csv", "stars.csv", "case.toml"):
        (tmp_path / name).unlink()
    assert bettong("reproduce", "run", ranks=2).stdout.count("confirmed") == 3
    assert (
        bettong("reproduce", "run", "--from", "2", "--to", "plt00004", "--engine", "reference").stdout.count(
            "confirmed"
        )
        == 1
    )
    shutil.rmtree(tmp_path / "run/plt00004")
    shutil.move(tmp_path / "other/plt00004", tmp_path / "run")
    assert "DIFFERS" in bettong("reproduce", "run", status=1).stdout


@pytest.mark.parametrize(
    "archive", sorted((ROOT / "tests/fixtures").glob("snapshot-format-*.tar.xz")), ids=lambda path: path.name
)
def test_a_released_snapshot_opens_whole_and_restarts(bettong, tmp_path, archive):
    with tarfile.open(archive) as files:
        files.extractall(tmp_path)
    stored = next(tmp_path.glob("plt*"))
    step = int(stored.name[3:])
    bettong("run", stored / "case.toml", "-o", "same", "--restart", stored, "--set", f"time.max_steps={step}")
    bettong("diff", stored, "same")
    bettong(
        "run", stored / "case.toml", "-o", "later", "--restart", stored, "--set", f"time.max_steps={step + 2}", ranks=2
    )
    assert max(bettong.summary("later")["ledger"]["relative_residual"].values()) < 1e-12


def test_a_released_run_keeps_its_reconstruction(bettong, tmp_path):
    """Also from a case that leaves the reconstruction to the default, which has changed."""
    with tarfile.open(ROOT / "tests/fixtures/snapshot-format-1.tar.xz") as files:
        files.extractall(tmp_path)
    stored = next(tmp_path.glob("plt*"))
    shutil.copytree(stored, tmp_path / "typed")
    typed = tmp_path / "typed/case.toml"
    text, removed = re.subn(r".*reconstruction.*\n", "", typed.read_text())
    typed.write_text(text)
    assert removed == 1
    onward = ("--restart", stored, "--set", f"time.max_steps={int(stored.name[3:]) + 2}")
    bettong("run", typed, "-o", "kept", *onward)
    bettong("run", typed, "-o", "chosen", *onward, "--set", "gas.reconstruction=ppm5")
    bettong("run", typed, "-o", "named", *onward, "--set", "gas.reconstruction=ppm")
    assert bettong.summary("kept")["digest"] == bettong.summary("named")["digest"]
    assert bettong.summary("chosen")["digest"] != bettong.summary("kept")["digest"]


@pytest.mark.parametrize(
    ("kind", "field"),
    [("slice", "temperature"), ("projection", "density"), ("profile", "radial_velocity"), ("history", "gas_mass")],
)
def test_plot_draws(bettong, case, tmp_path, kind, field):
    bettong("run", case, "-o", "run")
    bettong("plot", kind, "run", "--fields", field, "-o", "picture.svg")
    assert f"<!-- {field} [" in (tmp_path / "picture.svg").read_text()
    assert "Choose from" in bettong("plot", kind, "run", "--fields", "nothing", status=2).stderr
