"""`bettong study`: its estimates, its verdicts on real cases, and what it writes."""

import json
import math
import re
import shutil
import subprocess

import numpy as np
import pytest
from conftest import PROGRAM

from bettong_verify.lab import ROOT, Run
from bettong_verify.studies import estimates, fields
from bettong_verify.studies.running import Launcher

STIRRED = """mesh = {cells = [24, 24, 24], lower = [0, 0, 0], upper = [1, 1, 1]}
gas.sound_speed = 1
initial.density = 1
driving.mach = 2
time.stop = 0.6
"""


def study(bettong, tmp_path, case, *options):
    printed = bettong("study", case, "--output", "study", *options).stdout
    return json.loads((tmp_path / "study/study.json").read_text()), printed


@pytest.mark.parametrize("cells", [(16, 32, 64), (16, 24, 32), (8, 32, 48)])
@pytest.mark.parametrize("order", [0.6, 1, 2])
def test_a_power_law_gives_its_order_and_covers_its_error(cells, order):
    found = estimates.of_values(cells, [[5 - 3 / n**order] for n in cells], 1e-12, {})
    assert (found.verdict, found.order) == ("converging", pytest.approx(order))
    ratio = found.error / (3 / cells[-1] ** order)
    assert 1.6 < ratio < 2 if order == 1 else ratio == pytest.approx(1.25)


@pytest.mark.parametrize(
    ("values", "probes", "verdict"),
    [
        ([[1], [1 + 1e-13], [1]], {}, "exact"),
        ([[1], [2], [1.9]], {}, "not converged"),
        ([[1], [2], [2.9]], {}, "not converged"),
        ([[1], [2], [math.nan]], {}, "not converged"),
        ([[1], [2], [2.25]], {"chaos": 0.3}, "not converged"),
        ([[0.3, 0.5, 0.4], [0.45, 0.25, 0.35], [0.2, 0.4, 0.35]], {}, "within scatter"),
        ([[60, 64], [39, 41], [20, 22]], {}, "not converged"),
        ([[60, 60.1], [30, 30.1], [20, 20.1]], {}, "converging"),
    ],
)
def test_only_what_has_converged_gets_an_error_bar(values, probes, verdict):
    found = estimates.of_values([16, 32, 64], values, 1e-12, probes)
    assert (found.verdict, found.error is None) == (verdict, verdict == "not converged")


def test_a_chance_agreement_and_the_solvers_do_not_shrink_the_bar():
    assert estimates.of_values([16, 32, 64], [[3], [5], [5]], 1e-12, {}).error > 0.2
    loose = estimates.of_values([16, 32, 64], [[1], [2], [2.25]], 1e-12, {"solvers": 0.5})
    assert loose.error > 0.5
    assert "solvers" in loose.reason


@pytest.mark.parametrize(
    ("text", "command"),
    [("mpirun -n 8 --bind-to none", "mpirun --bind-to none -n 8"), ("srun", "srun"), ("nice", "nice")],
)
def test_a_launcher_keeps_its_words(text, command):
    assert " ".join(Launcher.parse(text).command(None)) == command


def test_a_tube_converges_writes_its_files_and_resumes(bettong, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import bettong\ndef measure(run):\n    return {'p_1': bettong.mean(run, 'pressure')}"
    )
    found, printed = study(bettong, tmp_path, ROOT / "examples/sod.toml", "--measure=mine.py")
    assert printed.index("cost: about") < printed.index("[1/")
    assert (found["cells"], found["same_bits"]) == ([32, 64, 128], True)
    assert set(found["digests"]["end"]) == {"1 rank", "3 ranks", "reference engine"}
    assert found["quantities"]["gas_mass"]["value"] == pytest.approx(0.5625 / 256)
    assert found["quantities"]["momentum_y"]["verdict"] == found["fields"]["ymom"]["verdict"] == "exact"
    for result in (found["quantities"]["p_1"], found["fields"]["density"]):
        assert (result["verdict"], result["order"]) == ("converging", pytest.approx(1, abs=0.2))
    assert r"p 1 & $0.52" in (tmp_path / "study/study.tex").read_text()
    assert (tmp_path / "study/figures/p_1.pdf").read_bytes().startswith(b"%PDF")
    assert "p_1" in (tmp_path / "study/study.html").read_text()

    shutil.rmtree(tmp_path / "study" / found["runs"][1][0])
    again, printed = study(bettong, tmp_path, ROOT / "examples/sod.toml", "--measure=mine.py")
    assert re.findall(r"\[\d/\d\]", printed) == ["[1/1]"]
    assert again == found
    bettong("plot", "profile", "study", "--axis=x", "-o", "tubes.svg")
    assert "<!-- 64 cells -->" in (tmp_path / "tubes.svg").read_text()


def test_seeds_a_window_and_values_of_a_key(bettong, tmp_path):
    (tmp_path / "box.toml").write_text(STIRRED)
    found, _ = study(bettong, tmp_path, "box.toml", "--seeds=3", "--window=50%", "--vary=driving.mach=1,2")
    assert (found["cells"], found["seeds"]) == ([8, 16, 24], [1, 2, 3])
    assert len(found["digests"]["start, on 16 cells"]) == 2
    mach, varied = found["quantities"]["mach_number"], found["variations"]["driving.mach"]
    assert (mach["value"], mach["scatter"] > 0) == (pytest.approx(2, rel=0.1), True)
    assert varied["2"]["runs"] == found["runs"]
    assert varied["1"]["quantities"]["mach_number"]["value"] == pytest.approx(1, rel=0.1)
    assert found["quantities"]["momentum_x"]["verdict"] == "exact"
    assert 0 < found["quantities"]["max_density"]["probes"]["chaos"] < 1e-9


def test_a_refined_mesh_from_a_file(bettong, tmp_path):
    keys = ["mesh.block=16", "time.max_steps=0", "initial.amplitude=1e-3", "mesh.cells=[64,32,32]"]
    keys += ["mesh.upper=[2,1,1]"]
    bettong("run", ROOT / "examples/wave.toml", "-o", "start", *(f"--set={key}" for key in keys))
    (tmp_path / "file.toml").write_text(
        'initial = {problem = "snapshot", file = "start/plt00000"}\ntime.stop = 0.05\nmesh.block = 16\n'
        "[[mesh.refine]]\nlower = [0, 0, 0]\nupper = [0.5, 1, 1]\n"
    )
    found, _ = study(bettong, tmp_path, "file.toml", "--launcher=mpirun -n 2")
    assert (found["cells"], found["same_bits"]) == ([16, 32, 64], True)
    assert any("cannot stay the same" in note for note in found["notes"])
    assert {Run(tmp_path / "study" / runs[0]).summary["ranks"] for runs in found["runs"]} == {2}

    found, _ = study(bettong, tmp_path, "file.toml", "--set=mesh.refine=[{lower=[0,0,0],upper=[1,1,1]}]")
    assert not found["notes"]
    assert found["quantities"]["gas_mass"]["verdict"] == "exact"
    assert (found["fields"]["density"]["verdict"], found["fields"]["density"]["order"] > 1.5) == ("converging", True)


@pytest.mark.parametrize("cells", [12, 16, 20])
def test_averaging_onto_any_coarser_mesh_keeps_a_parabola(cells):
    def means(edges):
        return np.diff(edges**3) / np.diff(edges)

    edges = np.linspace(0, cells, 9)
    assert fields._averaging(edges, cells) @ means(np.arange(cells + 1.0)) == pytest.approx(means(edges))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--cells=16,32"], "three or more"),
        (["--cells=12,16,32"], "multiple of 8"),
        (["--vary=driving.mahc=1,2"], "Did you mean"),
        (["--window=2"], "--window"),
        (["--measure=absent.py"], "absent.py"),
        (["--set=time.cfl=7"], "out of range"),
    ],
)
def test_bad_input_is_refused_before_any_run(bettong, tmp_path, options, words):
    (tmp_path / "box.toml").write_text(STIRRED)
    assert words in bettong("study", "box.toml", *options, status=2).stderr
    assert not (tmp_path / "output").exists()


def test_a_case_needs_an_end_in_time_and_a_flat_axis_must_be_so(bettong, case, tmp_path):
    assert "time.stop" in bettong("study", case, status=2).stderr
    keys = ["--set=initial.periods=[1,1,0]", "--set=mesh={cells=[32,8,8],upper=[4,1,1],block=8}"]
    assert "varies along" in bettong("study", ROOT / "examples/wave.toml", *keys, status=2).stderr


def test_the_tutorial_runs_on_fewer_cells(tmp_path):
    page = (ROOT / "docs/study-tutorial.md").read_text()
    for name, text in re.findall(r"Save this as `(\S+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text.replace("96", "32"))
    commands = re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1]
    subprocess.run(["bash", "-ec", f'PATH="{PROGRAM.parent}:$PATH"\n{commands}'], cwd=tmp_path, check=True, timeout=600)
    found = json.loads((tmp_path / "blast/study.json").read_text())["quantities"]
    assert 15 < found["shell_radius_pc"]["value"] < 22
    assert found["max_density"]["error"] is None
    assert (tmp_path / "blast/figures/shell_radius_pc.pdf").exists()
    assert (tmp_path / "profiles.pdf").exists()
