"""Run by tests/cli/test_installed.py, with the package installed and `bettong vectors` in the working folder."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import bettong

numbers = np.vectorize(float.fromhex)


def cells(fields):
    return numbers(list(fields.values())).reshape(-1, 8, 8, 8).transpose(0, 3, 2, 1)


def particles(rows):
    return bettong.Particles(*(numbers([row[name] for row in rows]) for name in ("position", "velocity", "mass")))


def vector(name):
    case = json.loads(Path(f"vectors/{name}.json").read_text())
    return (
        case,
        cells(case["gas"]),
        particles(case["particles"]),
        bettong.Mesh(float.fromhex(case["dx"]), periodic=(True, False, False)),
    )


@pytest.mark.parametrize("name", ["accretion", "supernova"])
def test_operators_give_the_bits_of_the_vectors(name):
    case, gas, before, mesh = vector(name)
    untouched = gas.copy()
    parameters = {key: float.fromhex(value) for key, value in case["parameters"].items() if isinstance(value, str)}
    new_gas, after = (bettong.accrete if name == "accretion" else bettong.explode)(gas, before, mesh, **parameters)
    assert np.array_equal(new_gas, cells(case["step_5_cells"]))
    assert all(map(np.array_equal, after, particles(case["step_4_particles"])))
    assert np.array_equal(gas, untouched)


@pytest.mark.parametrize("name", ["wind", "jet"])
def test_outflows_give_the_bits_of_the_vectors(name):
    case, gas, sources, mesh = vector(name)
    given = {key: numbers(value) for key, value in case["parameters"].items() if key != "kernel_radius"}
    if name == "wind":
        after, left = bettong.blow_winds(gas, sources, mesh, float(given["dt"]))
        assert bettong.single_star(sources.mass[0]).wind_speed == given["speed"]
    else:
        rates, spins = [given["accretion_rate"]] * 3, [given["spin"]] * 3
        after, left = bettong.launch_jets(gas, sources, mesh, float(given["dt"]), accretion_rate=rates, spin=spins)
    assert np.array_equal(after, cells(case["step_5_cells"]))
    assert np.array_equal(left.mass, particles(case["step_4_particles"]).mass)


def test_deposit_on_any_shape():
    case, _, dark, mesh = vector("cloud_in_cell")
    assert np.array_equal(bettong.deposit(dark.position, dark.mass, mesh, (8, 8, 8)), cells(case["step_5_cells"])[0])
    assert bettong.deposit([[4.5, 0.5, 2.5]], [8], bettong.Mesh(1), (5, 7, 3))[4, 0, 2] == 8


def test_exact_sum_and_solutions():
    terms = np.random.default_rng(1).normal(size=(30, 30)) * np.logspace(-200, 200, 30)
    assert bettong.exact_sum(terms.T) == float(sum(map(Fraction, terms.ravel())))
    assert bettong.riemann(0.1, 0.2).pressure == pytest.approx(0.30313, rel=1e-4)
    assert bettong.sedov([0.9999999, 1.01], 1).density == pytest.approx([6, 1], rel=1e-3)
    assert bettong.shu([[0.5]], 1, 1).velocity == pytest.approx(-0.73522, rel=1e-4)
    assert bettong.bondi(6.6743e-8, 1, 1, 1).density == pytest.approx(2.4480, rel=1e-4)


def test_mistakes_raise_clear_exceptions():
    _, gas, stars, mesh = vector("supernova")
    mistakes = [
        (ValueError, "must have the shape", lambda: bettong.explode(gas[0], stars, mesh)),
        (ValueError, "at least 6 fields", lambda: bettong.explode(gas[:5], stars, mesh)),
        (ValueError, "above 0 in every cell", lambda: bettong.explode(-gas, stars, mesh)),
        (ValueError, "outside the mesh", lambda: bettong.explode(gas, stars._replace(position=-stars.position), mesh)),
        (ValueError, "mass must have the shape", lambda: bettong.explode(gas, stars._replace(mass=[1]), mesh)),
        (ValueError, "kernel_radius must be one of", lambda: bettong.accrete(gas, stars, mesh, 1, kernel_radius=5)),
        (ValueError, "dt must be above 0", lambda: bettong.accrete(gas, stars, mesh, -1)),
        (TypeError, "must be a bettong.Mesh", lambda: bettong.explode(gas, stars, 1.0)),
        (TypeError, "real numbers", lambda: bettong.exact_sum([1j])),
        (ValueError, "not finite", lambda: bettong.exact_sum([np.nan])),
        (OverflowError, "too large", lambda: bettong.exact_sum([1e308, 1e308])),
        (ValueError, "radius must be above 0", lambda: bettong.shu([0], 1)),
    ]
    for kind, message, mistake in mistakes:
        with pytest.raises(kind, match=message):
            mistake()


def test_a_start_holds_its_arrays_and_particles(tmp_path):
    density, speed = np.random.default_rng(1).uniform(1, 2, (2, 40, 8, 16))
    sinks = {"position": [[75, 1, 2], [-4, 16, 3]], "mass": [4, 5], "kind": "sink", "id": [2**40, 7]}
    bettong.write_start(
        tmp_path / "plt", density, dx=2, lower=[-4, 0, 0], velocity=[0, speed, 0], temperature=9, particles=sinks
    )
    read = bettong.read_snapshot(tmp_path / "plt")
    assert np.array_equal(read.grid("ymom"), density * speed)
    assert (list(read.upper), list(read.particles["id"]), list(read.particles["x"])) == (
        [76, 16, 32],
        [7, 2**40],
        [-4, 75],
    )
    with pytest.raises(FileExistsError):
        bettong.write_start(tmp_path / "plt", density, dx=2)
    for wrong in ({"pressure": -density}, {"velocity": [0, speed.T, 0]}, {"particles": sinks | {"id": [1, 1]}}):
        with pytest.raises(ValueError, match="must"):
            bettong.write_start(tmp_path / "other", density, dx=20, lower=[-4, 0, 0], **wrong)
    assert [path.name for path in tmp_path.iterdir()] == ["plt"]


def test_a_field_supports_accreting_gas_as_in_the_vectors():
    case, stored, sinks, mesh = vector("magnetised_accretion")
    gas, dt = stored[:6], float.fromhex(case["parameters"]["dt"])
    new_gas, after = bettong.accrete(gas, sinks, mesh, dt, magnetic_field=stored[6::2])
    assert np.array_equal(new_gas, cells(case["step_5_cells"])[:6])
    assert (after.mass < bettong.accrete(gas, sinks, mesh, dt)[1].mass).all()


def test_a_start_holds_the_curl_of_a_vector_potential(tmp_path):
    bettong.write_start(tmp_path / "a", np.ones((8, 16, 24)), dx=0.5, vector_potential=lambda x, y, z: (z, 0, x * y))
    read, (x, y, _) = bettong.read_snapshot(tmp_path / "a"), 0.5 * np.indices((8, 16, 24))
    assert np.array_equal(read.grid("bx_upper"), x + 0.5)
    assert np.array_equal(read.grid("by"), 1 - (y + 0.25))
    bettong.write_start(tmp_path / "b", np.ones((8, 16, 24)), dx=0.5, magnetic_field=[1, x, 3])
    assert np.array_equal(bettong.read_snapshot(tmp_path / "b").grid("by"), x)
    with pytest.raises(ValueError, match="3 components"):
        bettong.write_start(tmp_path / "c", x + 1, dx=1, magnetic_field=[1, 2])
