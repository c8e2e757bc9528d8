import numpy as np
import pytest
import yt

from bettong_verify.lab import ROOT, Run
from bettong_verify.snapshot import Snapshot
from bettong_verify.units import KM, KPC, MSUN, G

GALAXY = ROOT / "reports/cases/galaxy.toml"
yt.set_log_level("error")


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_is_valid(bettong, path):
    assert "the case is valid" in bettong("run", path, "--dry-run").stdout


def test_the_galaxy_has_its_masses_rotation_and_virial_balance(bettong, tmp_path):
    agora_halo = "initial.halo_n_H=1e-6"  # the example's denser one takes the place of the disc's thinnest 1%
    bettong("run", ROOT / "examples/galaxy.toml", "-o", "run", "--set", "time.max_steps=0", "--set", agora_halo)
    snapshot = Run(tmp_path / "run").snapshot()
    cells, p = snapshot.leaves, snapshot.particles
    within_20_kpc = 8.59322e9 * 0.98
    assert np.sum(cells["scalar_0"] * cells["dx"] ** 3) / MSUN == pytest.approx(within_20_kpc, rel=0.01)
    speed = np.hypot(cells["xmom"], cells["ymom"]) / cells["density"] / KM
    assert speed.max() == pytest.approx(231.8, rel=0.01)
    assert np.hypot(*cells["position"][:2, speed.argmax()]) / KPC == pytest.approx(9.7, abs=1.5)

    # The stars of the disc: their mean square speed balances the pull on them.
    radius = np.sqrt(p["x"] ** 2 + p["y"] ** 2 + p["z"] ** 2)
    ring = (p["kind"] == 1) & (abs(radius / KPC - 9.7) < 1) & (abs(p["z"]) < KPC)
    assert np.sqrt(np.mean((p["vx"] ** 2 + p["vy"] ** 2)[ring])) / KM == pytest.approx(231.8, rel=0.03)
    assert np.sqrt(G * p["mass"][radius < 9.7 * KPC].sum() / (9.7 * KPC)) / KM == pytest.approx(220, rel=0.05)


def test_agora_files_replace_the_built_in_particles(bettong, tmp_path):
    (tmp_path / "halo.dat").write_text("1 2 3 10 20 30 0.5\n-4.5D+0\t0\t0\t0\t0\t0\t0.25\n900 0 0 0 0 0 1\n")
    options = [GALAXY, "-o", "run", "--set", "time.max_steps=0", "--set", "initial.halo_file=halo.dat"]
    assert "initial.crop" in bettong("run", *options, status=2).stderr
    bettong("run", *options, "--set", "initial.crop=true")
    p = Run(tmp_path / "run").snapshot().particles
    dark = p["kind"] == 0
    assert [*(p["x"][dark] / KPC), *(p["vz"][dark] / KM), *(p["mass"][dark] / MSUN)] == pytest.approx(
        [1, -4.5, 30, 0, 5e8, 2.5e8]
    )


def test_stars_keep_their_ids_and_yt_agrees_with_the_ledger(bettong, tmp_path):
    bettong("run", GALAXY, "-o", "run", "--set", "time.max_steps=4", ranks=2)
    bettong("run", GALAXY, "-o", "run", "--restart", "latest", ranks=3)
    run = Run(tmp_path / "run")
    early, late = run.snapshot(1).particles, run.snapshot().particles
    assert len(set(late["id"])) == len(late["id"])
    assert np.array_equal(
        early["birth_mass"][np.isin(early["id"], late["id"])], late["birth_mass"][np.isin(late["id"], early["id"])]
    )
    assert np.array_equal(late["kind"] == 3, late["explodes_at"] <= run.summary["time"])
    assert np.sum(late["kind"] == 3) == run.summary["ledger"]["entries"]["supernova_energy"]["events"] > 0

    data = yt.load(run.snapshot_paths()[-1]).all_data()
    assert data.ds.max_level == 2
    mass = data["gas", "mass"].sum() + data["particles", "particle_mass"].sum()
    assert float(mass.to("g")) == pytest.approx(run.summary["ledger"]["final"]["mass"], rel=1e-12)


def test_resample_doubles_the_resolution_and_conserves(bettong, tmp_path):
    bettong("run", GALAXY, "-o", "run", "--set", "time.max_steps=3")
    bettong("resample", "run/plt00003", "finer")
    bettong("resample", "run/plt00003", "on_three", ranks=3)
    bettong("diff", "finer", "on_three")
    assert "exists already" in bettong("resample", "run/plt00003", "finer", status=2).stderr
    coarse, fine = Snapshot(tmp_path / "run/plt00003"), Snapshot(tmp_path / "finer")
    assert (fine.levels, fine.dx, fine.leaves["dx"].size) == (
        coarse.levels,
        coarse.dx / 2,
        8 * coarse.leaves["dx"].size,
    )
    whole = np.sum((coarse.particles["kind"] == 1) & (coarse.particles["explodes_at"] < 1e300))
    assert len(set(fine.particles["id"])) == 8 * len(coarse.particles["id"]) - 7 * whole
    bettong("run", "finer/case.toml", "-o", "on", "--restart", "finer", "--set", "time.max_steps=4")
    assert max(bettong.summary("on")["ledger"]["relative_residual"].values()) < 1e-12
