"""The measures of the Python package, derived fields, light snapshots and `bettong plot`."""

import tracemalloc

import numpy as np
import PIL.Image
import pytest
import yt

import bettong_plotfile as measure
from bettong_plotfile.units import K_B, KM, M_H, MSUN, PC
from bettong_verify.lab import ROOT, Run
from bettong_verify.plot import KINDS

yt.set_log_level("error")

BOX = {"mesh.cells": [16, 16, 32], "mesh.lower": [0, 0, -16 * PC], "mesh.upper": [16 * PC, 16 * PC, 16 * PC]}
PATCH = {"mesh.block": 8, "mesh.refine": [{"level": 2, "lower": [0, 0, 0], "upper": [2 * PC] * 3}]}
FLOW = {
    "gas": {"magnetic": True, "scalars": 1},
    "initial": {"n_H": 2, "temperature": 8000, "velocity": [0, 4 * KM, 3 * KM], "magnetic_field": [3e-6, 0, 4e-6]},
    "time.max_steps": 0,
}
FLOW["initial"]["scalars"] = [0.25]
DENSITY = 2.8 * M_H
PRESSURE = DENSITY * K_B * 8000 / (1.28 * M_H)


def close(value, **options):
    return pytest.approx(value, **{"abs": 0, "rel": 1e-9} | options)


def test_derived_fields_and_measures_of_uniform_gas_on_a_refined_mesh(run_keys):
    run = run_keys(BOX | PATCH | FLOW).folder
    for name, value in {
        "pressure": PRESSURE,
        "velocity": 5 * KM,
        "concentration_0": 0.25,
        "mach_number": 5 * KM / np.sqrt(5 / 3 * PRESSURE / DENSITY),
        "plasma_beta": 8 * np.pi * PRESSURE / 25e-12,
        "number_density": 2.8 / 1.28,
    }.items():
        snapshot = measure.read_snapshot(run)
        for found in (measure.extremes(run, name), snapshot.grid(name, 1), snapshot.leaves[name], snapshot.image(name)):
            assert np.ravel(found)[::97] == close(value), name
        assert measure.vertical_profile(run, name).values == close(value)
    assert measure.column_density(run, pixels=37) == close(DENSITY * 32 * PC)
    height, rates = measure.outflow(run)
    assert rates["warm"] == close(np.sign(height) * DENSITY * 3 * KM * (16 * PC) ** 2)
    assert not rates["hot"].any()
    with pytest.raises(ValueError, match="Choose from"):
        measure.mean(run, "concentration_1")


def test_measures_count_each_leaf_once(run_keys):
    run = run_keys(BOX | PATCH | FLOW | {"initial": FLOW["initial"] | {"noise": 0.5}})
    cells, mass = run.snapshot().leaves, run.table()["gas_mass"][0]
    assert measure.column_density(run.folder, 0, pixels=50).mean() * 16 * 32 * PC**2 == close(mass)
    assert measure.vertical_profile(run.folder).values.mean() * 8192 * PC**3 == close(mass)
    edges, values = measure.density_pdf(run.folder, weight="mass")
    expected = np.histogram(cells["density"], edges, weights=cells["density"] * cells["dx"] ** 3)[0] / mass
    assert values * np.diff(np.log(edges)) == close(expected)
    assert measure.phase_diagram(run.folder, "density", bins=48).share.sum(1) == close(expected)


@pytest.mark.parametrize("most_cells", [256**3, 1024])
def test_the_spectrum_of_a_wave_has_its_number_and_its_power(run_keys, most_cells):
    wave = {"problem": "wave", "periods": [0, 0, 4], "amplitude": 1e-4}
    run = run_keys(BOX | PATCH | {"initial": wave, "time.max_steps": 0})
    power = measure.velocity_spectrum(run.folder, most_cells).power
    assert power.argmax() == 2
    assert power.sum() == close(0.25e-8, rel=0.03 if most_cells > 1024 else 0.2)


def test_their_memory_does_not_grow_with_the_snapshot(run_keys):
    peaks = []
    for cells in (16, 48):
        run = run_keys({**FLOW, "mesh": {"cells": [cells] * 3, "lower": [0] * 3, "upper": [PC] * 3, "block": 16}})
        tracemalloc.start()
        for function in (measure.density_pdf, measure.phase_diagram, measure.outflow, measure.radial_profile):
            function(run.folder)
        measure.column_density(run.folder, pixels=32)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 3 * peaks[0]


@pytest.mark.parametrize("gas", [{}, {"gamma": 1.4}, {"sound_speed": KM, "critical_density": DENSITY}])
def test_yt_gets_the_runs_own_gas_law(run_keys, gas):
    initial = {key: value for key, value in FLOW["initial"].items() if key != "temperature" or "sound_speed" not in gas}
    run = run_keys(BOX | FLOW | {"gas": FLOW["gas"] | gas, "initial": initial})
    data = measure.load_in_yt(run.folder).all_data()
    pressure = DENSITY * KM**2 * np.sqrt(2) if "sound_speed" in gas else PRESSURE
    assert data["gas", "pressure"].to("erg/cm**3").d[0] == close(pressure)
    assert data["gas", "number_density"].to("cm**-3").d[0] == close(2.8 / 1.28)
    thermal = pressure / DENSITY / (gas.get("gamma", 5 / 3) - 1)
    assert data["gas", "specific_thermal_energy"].to("erg/g").d[0] == close(thermal)
    assert data["gas", "magnetic_field_strength"].to("G").d[0] == close(5e-6)
    assert data["gas", "mach_number"].d[0] == close(measure.mean(run.folder, "mach_number"))


def test_light_snapshots_hold_the_chosen_fields_in_single_precision(bettong, tmp_path):
    names = ["density", "pressure", "velocity_y", "mach_number", "plasma_beta", "concentration_0", "eden", "bz"]
    options = [ROOT / "reports/cases/magnetised.toml", "-o", "run", f"--set=output.light_fields={names}"]
    options += ["--set=output.light_steps=2", "--set=time.max_steps=3"]
    assert "Mach" in (printed := bettong("run", *options, ranks=2).stdout)
    assert "sinks" in printed
    assert sorted(path.name for path in tmp_path.glob("run/light*")) == ["light00000", "light00002", "light00003"]
    light, whole = measure.read_snapshot(tmp_path / "run/light00003"), Run(tmp_path / "run").snapshot()
    assert light.fields == names
    for name in names:
        assert np.allclose(light.leaves[name], whole.leaves[name], rtol=1e-7, atol=1e-40), name
    assert next(light.blocks(0)).values.dtype == np.float32
    assert list(light.particles["id"]) == list(whole.particles_of(2)["id"])
    data = measure.load_in_yt(light.path).all_data()
    assert float(data["gas", "mass"].sum()) == close(Run(tmp_path / "run").table()["gas_mass"][-1], rel=1e-6)

    bettong("run", *options, "--restart=run/plt00000")
    assert (tmp_path / "run/superseded-1/light00002").exists()
    bettong("run", *options[:3], "--overwrite", "--set=time.max_steps=0")
    assert not list(tmp_path.glob("run/light*"))
    assert (
        "Did you mean 'density'" in bettong("run", options[0], "--set=output.light_fields=['densty']", status=2).stderr
    )


@pytest.fixture
def two_runs(bettong):
    for name, seed in (("a", 1), ("b", 2)):
        keys = [f"seed={seed}", "time.max_steps=2", "output.light_steps=1"]
        bettong("run", ROOT / "reports/cases/magnetised.toml", "-o", name, *(f"--set={key}" for key in keys))


def test_every_kind_compares_two_runs(bettong, tmp_path, two_runs):
    for kind in KINDS.keys() - {"movie"}:
        bettong("plot", kind, "a", "b", "--labels=first,second", "-o", "figure.svg")
        text = (tmp_path / "figure.svg").read_text()
        assert "<!-- first" in text, kind
        assert "<!-- second" in text, kind
        assert kind != "column" or "M☉/pc²" in text
    bettong("plot", "movie", "a")
    assert PIL.Image.open(tmp_path / "movie.gif").n_frames == 3

    run = Run(tmp_path / "a")
    edges, values = measure.sink_mass_function(run.folder)
    assert values @ np.diff(np.log10(edges)) == close(run.summary["particles"]["sink"])
    assert measure.star_formation(run.folder).mass[-1] == close(run.summary["ledger"]["gauges"]["mass_to_stars"])
    assert measure.star_formation(run.folder).mass[-1] > MSUN


@pytest.mark.parametrize(
    ("kind", "option"), [("history", "--axis=x"), ("spectrum", "--zoom=2"), ("slice", "--weight=mass")]
)
def test_an_option_with_no_effect_is_refused(bettong, kind, option):
    assert "has no effect" in bettong("plot", kind, ".", option, status=2).stderr
