"""Runs that start from a plotfile, and plotfiles that `bettong convert` makes."""

import json
import shutil

import numpy as np
import pytest
import yt

from bettong_plotfile import read_snapshot
from bettong_verify.convert import convert
from bettong_verify.lab import ROOT
from foreign import add_quokka_set, write_plotfile

QUOKKA = ROOT.parent / "shared/data/quokka_sedov_plt00400"
NAMES = ["gasDensity", "x-GasMomentum", "y-GasMomentum", "z-GasMomentum", "gasEnergy"]
OURS = ["density", "xmom", "ymom", "zmom", "eden"]
START = {"initial.problem": "snapshot", "initial.file": "plt", "time.max_steps": 0}


def gas(cells=16):
    values = np.random.default_rng(2).uniform(1, 2, (5, cells, cells, cells))
    values[4] += 10
    return dict(zip(NAMES, values, strict=True))


def totals(path, names=OURS):
    cells = read_snapshot(path).leaves
    return [np.sum(cells[name] * cells["dx"] ** 3) for name in names]


def test_a_snapshot_starts_the_same_state_and_the_run_needs_it_no_more(bettong, run_keys, tmp_path):
    bettong("run", ROOT / "reports/cases/cluster.toml", "-o", "first", "--set=time.max_steps=2", "--set=gas.scalars=1")
    shutil.copytree(tmp_path / "first/plt00002", tmp_path / "plt")
    keys = START | {"mesh.boundary": "reflecting", "time.max_steps": 5}
    digest = run_keys(keys, "--engine=reference").summary["digest"]
    run = run_keys(keys, ranks=3)
    assert (run.summary["digest"], run.summary["levels"]) == (digest, 2)
    assert bettong("diff", "plt", "run/plt00000", "--fields", ",".join([*OURS, "eint", "scalar_0", "particles"]))
    shutil.rmtree(tmp_path / "plt")
    assert "confirmed" in bettong("reproduce", "run").stdout
    bettong("run", "run/plt00005/case.toml", "--restart", "run/plt00005", "-o", "more", "--set=time.max_steps=40")
    assert bettong.summary("more")["leaf_cells"] == run.summary["leaf_cells"]


@pytest.mark.parametrize(
    "mesh",
    [
        {},
        {"mesh.cells": [8] * 3},
        {"mesh.cells": [24] * 3},
        {"mesh.cells": [64] * 3},
        {"mesh.refine": [{"level": 2, "lower": [0.1] * 3, "upper": [0.3] * 3}]},
        {"refinement.max_level": 1, "refinement.density_gradient": 0.3},
    ],
)
def test_totals_are_conserved_on_any_mesh(run_keys, tmp_path, mesh):
    fields = gas()
    write_plotfile(tmp_path / "plt", fields, (0, 5, 7, 16), first=np.array([-8, 3, 100]))
    keys = START | mesh | {"mesh.block": 8}
    run = run_keys(keys, ranks=2)
    assert totals(run.folder) == pytest.approx([values.mean() for values in fields.values()], rel=1e-13)
    assert run.summary["time"] == 0.5
    assert 1 <= run.snapshot().leaves["density"].min() < run.snapshot().leaves["density"].max() <= 2
    if set(mesh) == {"mesh.cells"} and mesh["mesh.cells"][0] % 16 == 0:
        assert run_keys(keys | {"mesh.block": 16}).summary["digest"] == run.summary["digest"]


def test_a_part_of_the_file_and_a_smooth_start_on_finer_cells(run_keys, tmp_path):
    ramp = np.broadcast_to(1 + (np.arange(16)[:, None] + 0.5) / 16, (16, 16, 16))
    write_plotfile(tmp_path / "plt", {"density": ramp, "velx": ramp, "vely": 0 * ramp, "velz": 0 * ramp}, (0, 16))
    keys = START | {"gas.sound_speed": 1, "mesh.lower": [0.5, 0, 0]}
    assert np.array_equal(run_keys(keys).snapshot().root("xmom"), ramp[..., 8:] ** 2)
    finer = run_keys(keys | {"mesh.cells": [16, 32, 32]}).snapshot().grid("density")
    assert finer[3, 2:-2, 5] == pytest.approx(1 + (np.arange(2, 30) + 0.5) / 32)


@pytest.mark.skipif(not QUOKKA.exists(), reason="the Quokka plotfile is absent")
def test_quokkas_blast_goes_on(run_keys):
    keys = {"initial.file": str(QUOKKA), "gas.gamma": 1.4, "mesh.boundary": "reflecting", "time.max_steps": 9}
    run = run_keys(START | keys, ranks=2)
    assert totals(run.snapshot_paths()[0]) == pytest.approx(totals(QUOKKA, NAMES), rel=1e-14)
    assert run.summary["levels"] == 2


def with_particles(path, packed=False):
    write_plotfile(path, gas(), (0, 16))
    add_quokka_set(
        path, "CIC_particles", {(1, 0): [0.1, 0.2, 0.3, 5, 1, 2, 3], (1, 7): [0.9, 0, 1, 6, 0, 0, 0]}, None, packed
    )
    add_quokka_set(path, "Sink_particles", {(1, 0): [0.5, 0.5, 0.5, 7, 0, 1, 0]}, None, packed)
    stars = {(n, 0): [0.5, 0.1 * n, 0.5, 8, 0, 0, 0, 0.25, 9] for n in range(1, 4)}
    add_quokka_set(path, "StochasticStellarPop_particles", stars, [1, 2, 3], packed)


def test_quokkas_particles_start_and_compare(bettong, run_keys, tmp_path):
    with_particles(tmp_path / "plt")
    with_particles(tmp_path / "packed", packed=True)
    assert bettong("diff", "plt", "packed").stdout == "identical\n"
    keys = START | {"mesh.boundary": "diode", "initial.time": 0, "particle": [{"position": [0.5] * 3, "mass": 1}]}
    found = run_keys(keys, ranks=3).snapshot().particles
    assert (list(found["kind"]), list(found["mass"])) == ([0, 0, 2, 1, 3, 1, 0], [5, 6, 7, 8, 8, 8, 1])
    assert (found["vz"][0], found["explodes_at"][3], found["birth_time"][3]) == (3, 8.5, -0.25)
    assert found["explodes_at"][5] > 1e300

    sets = "--fields=gasDensity,CIC_particles,Sink_particles,StochasticStellarPop_particles"
    run_keys(START | {"mesh.boundary": "diode"})
    bettong("diff", "packed", "run", sets, "--rtol=1e-15")
    run_keys(START | {"mesh.boundary": "diode", "time.max_steps": 1})
    moved = json.loads(bettong("diff", "run", "plt", sets, "--json", status=1).stdout)["particles"]
    assert (moved["CIC_particles/y"]["differing"], moved["CIC_particles/mass"]["differing"]) == (1, 0)


def test_domains_need_not_start_at_index_0(bettong, tmp_path):
    write_plotfile(tmp_path / "a", gas(), (0, 16))
    write_plotfile(tmp_path / "b", gas(), (0, 6, 16), first=np.array([-8, 0, 5]))
    assert bettong("diff", "a", "b").stdout == "identical\n"


def spoilt(name, value):
    fields = gas()
    fields[name][3, 2, 1] = value
    return fields


@pytest.mark.parametrize(
    ("fields", "more", "words"),
    [
        ({name: gas()[name] for name in NAMES[:2]}, [], "ymom (or y-GasMomentum"),
        ({name: gas()[name] for name in NAMES[:4]}, [], "eden (or gasEnergy"),
        (spoilt("gasDensity", -1), [], "gasDensity is -1 in cell (1, 2, 3) of level 0"),
        (spoilt("z-GasMomentum", np.nan), [], "z-GasMomentum is nan in cell (1, 2, 3)"),
        (spoilt("gasEnergy", 0.1), [], "gasEnergy is 0.1 in cell (1, 2, 3)"),
        (gas(12), [], "Give mesh.cells"),
        (gas(), ["--set=mesh.upper=[2,2,2]"], "it reaches from 0 to 1 cm only"),
        (gas(), ["--set=time.stop=0.1"], "initial.time = 0"),
        (gas(), ["--set=initial.file=none"], "is not a plotfile"),
        (gas(), ["--set=initial.skip=[]"], "have no vx"),
    ],
)
def test_a_start_that_cannot_be_names_the_cause(bettong, tmp_path, fields, more, words):
    write_plotfile(tmp_path / "plt", fields, (0, len(fields["gasDensity"])), particles={1: [0.5, 0.5, 0.5, 1]})
    (tmp_path / "case.toml").write_text('[initial]\nproblem="snapshot"\nfile="plt"\nskip=["stars"]\n[time]\nstop=1\n')
    assert words in bettong("run", "case.toml", "-o", "run", *more, ranks=2, status=2).stderr
    assert not (tmp_path / "run").exists()


def test_convert_keeps_the_leaves_and_particles_of_odd_grids_in_other_units(bettong, run_keys, tmp_path):
    dice = np.random.default_rng(3)

    def grid(level, low, high):
        shape = np.subtract(high, low) * 4**level
        fields = {"density": "code_mass/code_length**3", "pressure": "code_pressure"}
        fields |= {f"velocity_{axis}": "code_velocity" for axis in "xyz"}
        made = {name: (dice.uniform(1, 2, shape), unit) for name, unit in fields.items()}
        return made | {"left_edge": low, "right_edge": high, "dimensions": shape, "level": level}

    grids = [grid(0, [0, 0, 0], [8, 16, 8]), grid(1, [1, 3, 2], [4, 8, 3]), grid(1, [4, 5, 2], [5, 7, 7])]
    for name in ["mass", *(f"{what}_{axis}" for what in ("position", "velocity") for axis in "xyz")]:
        grids[0][f"particle_{name}"] = np.array([0.5, 7.25])
    box = np.array([[0, 8], [0, 16], [0, 8]])
    dataset = yt.load_amr_grids(grids, [8, 16, 8], box, length_unit="m", mass_unit="kg", refine_by=4)
    convert(dataset, tmp_path / "plt", gamma=1.4)
    data = dataset.all_data()
    mass, heat = (
        float((data["gas", name] * data["index", "volume"]).sum().in_cgs()) for name in ("density", "pressure")
    )
    for path in (tmp_path / "plt", run_keys(START).folder):
        assert totals(path, ["density"]) == pytest.approx([mass], rel=1e-13)
        assert read_snapshot(path).particles["mass"] == pytest.approx([500, 7250])
    assert totals(tmp_path / "plt", ["eint"]) == pytest.approx([heat / 0.4], rel=1e-13)
    assert "wrote again" in bettong("convert", "run/plt00000", "again").stdout
    bettong("diff", "run", "again", "--fields=density,xmom", "--rtol=1e-14")
    assert "exists already" in bettong("convert", "run/plt00000", "again", status=2).stderr
    assert "cannot convert it" in bettong("convert", "case.toml", status=2).stderr
