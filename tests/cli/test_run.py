import json
import re

import pytest

from bettong_verify.lab import ROOT, Run

BAD_INPUT = {
    "misspelt key": (["--set", "time.max_stpes=3"], "Did you mean 'time.max_steps'"),
    "wrong unit": (["--set", "initial.temperature=5 pc"], "not that of a temperature"),
    "missing file": (["--set", "particles.file=absent.csv"], "absent.csv: cannot read the particle file"),
    "negative density": (["--set", "initial.n_H=-1"], "initial.n_H: -1 is out of range"),
    "particle outside": (["--set", "mesh.lower=[0,0,0]"], "stars.csv:3: the particle lies outside the box"),
    "overflow": (["--set", "initial.velocity=[1e300,0,0]"], "eden is inf in cell"),
    "missing snapshot": (["--restart", "plt00007"], "plt00007"),
    "unknown flag": (["--fast"], "--fast"),
}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("name", BAD_INPUT)
def test_bad_input_gets_one_message_and_writes_nothing(bettong, case, tmp_path, name, ranks):
    arguments, message = BAD_INPUT[name]
    result = bettong("run", case, *arguments, ranks=ranks, status=2)
    assert result.stderr.count("bettong: ") == 1
    assert message in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["case.toml", "stars.csv"]


def test_a_run_writes_its_files_and_ends_with_the_digest(bettong, case, tmp_path):
    lines = bettong("run", case, "--set", "output.history_steps=4").stdout.splitlines()
    run = Run(tmp_path / "output/case")
    assert re.fullmatch("digest [0-9a-f]{32}", lines[-1])
    assert lines[-1].endswith(run.summary["digest"])
    assert any(re.match(r"step 6 .*time .*updates/s .* left", line) for line in lines)
    assert {"steps", "time", "cell_updates_per_second", "timers", "ledger"} <= run.summary.keys()
    assert [path.name for path in run.snapshot_paths()] == ["plt00000", "plt00006"]
    assert list(run.table()["step"]) == [0, 4, 6]
    assert (run.folder / "slice.png").read_bytes().startswith(b"\x89PNG")
    assert list(run.snapshot(0).particles["kind"]) == [1, 0, 1], "a star due at 0 explodes after the first snapshot"
    assert list(run.snapshot().particles["kind"]) == [3, 0, 3]


def test_a_new_run_leaves_an_old_one_alone(bettong, case, tmp_path):
    bettong("run", case)
    bettong("run", case, "--set", "time.max_steps=1")
    assert bettong.summary("output/case.run2")["steps"] == 1
    assert "holds a run" in bettong("run", case, "-o", "output/case", status=2).stderr
    assert bettong.summary("output/case")["steps"] == 6
    (tmp_path / "output/case/notes.txt").write_text("mine")
    bettong("run", case, "-o", "output/case", "--overwrite", "--set", "time.max_steps=2")
    assert not (tmp_path / "output/case/plt00006").exists()
    assert (tmp_path / "output/case/notes.txt").exists()


def test_logs_survive_when_their_snapshots_have_been_moved_away(bettong, case, tmp_path):
    bettong("run", case, "-o", "run")
    for path in Run(tmp_path / "run").snapshot_paths():
        path.rename(tmp_path / path.name)
    assert "holds another run" in bettong("run", case, "-o", "run", "--restart", "latest", status=2).stderr
    assert bettong.summary("run")["steps"] == 6


def test_a_blast_far_below_the_root_cells_keeps_its_energy(bettong):
    deep = ["refinement.max_level=5", "refinement.pressure_gradient=0.5", "mesh.block=8", "time.max_steps=0"]
    bettong("run", ROOT / "examples/sedov.toml", "-o", "run", *(f"--set={change}" for change in deep))
    assert bettong.summary("run")["levels"] == 6
    assert bettong.summary("run")["ledger"]["initial"]["energy"] == pytest.approx(0.851072 / 8, rel=1e-3)


def test_restarts_continue_the_run_and_its_history(bettong, case, tmp_path):
    every = ["--set", "output.history_steps=1", "--set", "output.snapshot_steps=2"]
    bettong("run", case, "-o", "whole", *every)
    bettong("run", case, "-o", "parts", *every, "--set", "time.max_steps=3")
    bettong("run", case, "-o", "parts", *every, "--restart", "latest", "--set", "mesh.block=16", ranks=2)
    assert (tmp_path / "parts/history.csv").read_text() == (tmp_path / "whole/history.csv").read_text()
    assert bettong("diff", "whole", "parts").stdout == "identical\n"

    bettong("run", case, "-o", "parts", *every, "--restart", "parts/plt00000", "--engine", "reference")
    assert (tmp_path / "parts/history.csv").read_text() == (tmp_path / "whole/history.csv").read_text()
    assert (tmp_path / "parts/superseded-1/plt00003/Header").exists()

    bettong("run", "whole/plt00004/case.toml", "-o", "own", "--restart", "whole/plt00004")
    assert bettong.summary("own")["digest"] == bettong.summary("whole")["digest"]
    assert (
        "cannot restart"
        in bettong("run", case, "--restart", "whole/plt00004", "--set", "gas.scalars=1", status=2).stderr
    )


def test_a_restart_with_other_sources_of_gravity_solves_anew(bettong, case):
    def start(sources, folder, *options):
        changes = (f"gravity.sources={sources}", "mesh.boundary=outflow", "time.max_steps=0")
        bettong("run", case, "-o", folder, *(f"--set={change}" for change in changes), *options)
        return bettong.summary(folder)["digest"]

    without_gas = start("particles", "a")
    assert start("particles", "b", "--restart", "a/plt00000") == without_gas
    assert start("all", "c", "--restart", "a/plt00000") != without_gas


def test_diff_exits_0_1_or_2(bettong, case):
    bettong("run", case, "-o", "a")
    bettong("run", case, "-o", "b", "--set", "supernova.energy=1.0000001e51")
    bettong("diff", "a/plt00000", "b/plt00000")
    report = json.loads(bettong("diff", "a/plt00006", "b/plt00006", "--json", status=1).stdout)
    assert 0 < report["fields"]["eden"]["linf"] < 1e-5 * report["fields"]["eden"]["largest_value"]
    assert report["particles"]["particles/x"]["first"]["id"] == 5000000000
    assert "absent" in bettong("diff", "a", "absent", status=2).stderr


def test_info_checks_the_arithmetic(bettong):
    text = bettong("info").stdout
    assert re.search(r"arithmetic +ok", text)
    assert "-ffp-contract=off" in text


def test_the_reference_page_is_current(bettong):
    assert bettong("parameters", "--markdown").stdout == (ROOT / "docs/parameters.md").read_text()
