"""The reference engine's audit of a run, while it goes on and afterwards."""

import json
import os
import re
import shutil

import pytest
from conftest import unpack

from bettong_verify.lab import ROOT, Run

# By case. Each is caught in the stage that it names, unless STAGES has another.
FAULTS = {
    "galaxy": "hydro cooling limits acceleration open_work kick kick:particle settle_work drift:particle mass_deposit"
    " poisson faces star_formation halo message time_step smoothing restriction prolongation",
    "supernovae": "supernovae supernovae:particle block_sum rounding",
    "cloud": "accretion accretion:particle sink_creation",
    "driven": "driving",
    "gravity_dynamic": "regrid",
    "magnetised": "hydro halo time_step",
}
STAGES = {"faces": "poisson", "halo": "hydro", "message": "hydro", "block_sum": "supernovae", "rounding": "supernovae"}
WORDS = {"faces": "potential on face", "block_sum": "breaches its error bound", "rounding": "the rounding of"}


def run_case(bettong, name, *keys, **options):
    sets = (f"--set={key}" for key in ("output.slice=false", *keys))
    return bettong("run", ROOT / f"reports/cases/{name}.toml", "-o", "run", "--overwrite", *sets, **options)


@pytest.mark.parametrize(("name", "fault"), [(name, fault) for name in FAULTS for fault in FAULTS[name].split()])
def test_a_planted_fault_of_one_bit_is_caught_and_replayed(bettong, tmp_path, name, fault):
    keys = ["sum.mode=rounded"] if fault in ("block_sum", "rounding") else []
    planted = os.environ | {"BETTONG_PLANT_FAULT": fault}
    message = run_case(bettong, name, *keys, status=1, env=planted, ranks=2 if fault == "message" else 1).stderr
    stage = STAGES.get(fault, fault.split(":")[0])
    pattern = rf"step (\d+), stage \w+: the audit found a mismatch in ({stage} on rank \d \(.+ on .+\): .* cell \(.*"
    found = re.search(pattern + r" is \S+ \((\S+)\), and the reference engine finds \S+ \((\S+)\)\.) ", message)
    assert found, message
    step, description = int(found[1]), found[2]
    assert float.fromhex(found[3]) != float.fromhex(found[4])
    assert WORDS.get(fault, "of particle" if ":" in fault else "") in description
    assert f"The last good state is run/plt{step - 1:05}" in message
    assert bettong.summary("run")["audit"]["mismatches"] == 1

    moved = shutil.move(tmp_path / f"run/mismatch-{step}.audit", tmp_path / "report")
    shutil.rmtree(tmp_path / "run")
    assert moved.stat().st_size < 8e6
    assert description in bettong("audit", moved, status=1).stdout


def test_a_fault_in_a_later_step_leaves_the_state_before_it(bettong, tmp_path):
    run_case(bettong, "supernovae", "audit.every=0", "time.max_steps=4")
    good = bettong.summary("run")["digest"]
    command = ["run", ROOT / "reports/cases/supernovae.toml", "-o", "run", "--restart=latest", "--set=audit.every=2"]
    shutil.rmtree(tmp_path / "run/plt00004")
    (tmp_path / "run/summary.json").unlink()
    bettong(*command, "--set=time.max_steps=3")
    assert (
        "step 5, stage hydro" in bettong(*command, status=1, env=os.environ | {"BETTONG_PLANT_FAULT": "hydro"}).stderr
    )
    assert bettong.summary("run")["digest"] == good
    assert "found a mismatch while" in bettong("audit", "run", "--blocks=0", status=1).stdout

    file = tmp_path / "run/mismatch-5.audit"
    file.write_bytes(file.read_bytes()[:-9])
    assert "damaged" in bettong("audit", file, status=2).stderr
    assert "neither the folder" in bettong("audit", "run/history.csv", status=2).stderr
    bettong(*command)
    assert bettong.summary("run")["audit"]["mismatches"] == 1
    assert "found a mismatch while" in bettong("audit", "run", "--blocks=0", status=1).stdout
    assert "mismatch-5.audit" in (tmp_path / "run/audit.html").read_text()


@pytest.mark.parametrize(("name", "ranks"), [("galaxy", 3), ("cluster", 1), ("contrast", 2), ("magnetised", 2)])
def test_it_changes_no_bit_and_finds_no_fault(bettong, tmp_path, name, ranks):
    run_case(bettong, name, "audit.every=0")
    plain = bettong.summary("run")
    assert plain["audit"]["cells"] == 0
    assert not (tmp_path / "run/audit.csv").exists()
    run_case(bettong, name, "audit.every=1", ranks=ranks)
    audited = bettong.summary("run")
    assert (audited["digest"], audited["ledger"]) == (plain["digest"], plain["ledger"])
    assert (audited["audit"]["steps"], audited["audit"]["mismatches"]) == (plain["steps"], 0)


def test_its_work_does_not_grow_with_the_mesh(bettong, case):
    counts = []
    for cells in (16, 64):
        bettong("run", case, "-o", "run", "--overwrite", f"--set=mesh.cells={[cells] * 3}", "--set=time.max_steps=1")
        counts.append(bettong.summary("run")["audit"]["cells"])
    assert 0 < counts[1] < 1.2 * counts[0]


def test_a_change_at_a_rounding_boundary_is_counted_and_allowed(bettong):
    run_case(bettong, "supernovae", "sum.mode=rounded", "sum.margin=1", "audit.every=1", "layout.loops=device", ranks=2)
    audit = bettong.summary("run")["audit"]
    assert audit["sums"] > 10 * audit["rounding_boundaries"] > 0
    run_case(bettong, "supernovae", "sum.mode=atomic", "audit.every=1")
    assert bettong.summary("run")["audit"]["sums"] > 0


def test_a_finished_run_gets_a_page_for_its_referee(bettong, tmp_path):
    run_case(bettong, "galaxy", "output.snapshot_steps=5", "time.cfl=0.34", ranks=2)
    folder = (tmp_path / "run").rename(tmp_path / "<b> run")
    assert bettong("audit", folder).stdout.count("both engines agree on 3 parts") == 3
    page, summary = (folder / "audit.html").read_text(), Run(folder).summary
    for text in (
        summary["digest"],
        summary["build"]["commit"],
        "Every check passed",
        "time.cfl",
        "of the cell updates",
    ):
        assert text in page
    assert "bettong reproduce '&lt;b&gt; run'" in page
    assert "<b>" not in page
    assert "holds no snapshots" in bettong("audit", folder / "plt00000", status=2).stderr


@pytest.mark.parametrize("spoilt", ["bytes", "digest", "ledger", "summary"])
def test_a_finished_run_that_was_changed_fails(bettong, case, tmp_path, spoilt):
    bettong("run", case, "-o", "run")
    last = tmp_path / "run/plt00006"
    path = {"bytes": last / "Level_0/Cell_D_00000", "summary": tmp_path / "run/summary.json"}.get(
        spoilt, last / "bettong.json"
    )
    if spoilt == "bytes":
        path.write_bytes(path.read_bytes()[:999] + b"bits" + path.read_bytes()[1003:])
    else:
        stated = json.loads(path.read_text())
        if spoilt == "ledger":
            stated["ledger"]["floors"][0] = [1e30]
        else:
            stated["digest"] = "0" * 32
        path.write_text(json.dumps(stated))
    if spoilt in ("digest", "ledger"):  # a list of no files, and its hash
        (last / "checksums").write_text("2d06800538d394c2\n")
    words = {"bytes": "checksum", "digest": "and it states 0000", "ledger": "does not close", "summary": "summary.json"}
    assert words[spoilt] in bettong("audit", "run", "-o", "page.html", status=1).stdout
    assert words[spoilt] in (tmp_path / "page.html").read_text().split("What was checked")[0]


def test_a_run_of_edition_1_passes(bettong, tmp_path):
    folder = next(unpack("edition-1/run.tar.xz", tmp_path).rglob("summary.json")).parent
    assert "every check passed" in bettong("audit", folder, "--blocks=1").stdout
