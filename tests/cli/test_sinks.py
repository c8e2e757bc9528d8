"""The gravity between sinks in any box, their spin, and their mergers."""

import itertools

import numpy as np
import pytest

from bettong_verify.experiments.orbits import bodies, tracks
from bettong_verify.units import G

VOID = {"gas.frozen": True, "gas.sound_speed": 1, "initial.density": 1e-30, "gravity.sources": "particles"}
FINER = {"mesh.refine": [{"lower": [0, 0, 0], "upper": [8, 8, 8]}]}
P, S = "periodic", "symmetry"


@pytest.fixture
def run_bodies(run_keys):
    def run(masses, positions, velocities=None, more=None, ranks=1):
        positions = np.array(positions, float)
        keys = bodies(masses, positions, 0 * positions if velocities is None else np.array(velocities, float))
        return run_keys(VOID | {"mesh.boundary": "diode"} | keys | (more or {}), ranks=ranks)

    return run


def one_step(dt):
    return {"time.max_steps": 1, "time.max_dt": dt}


def pull_of_lattice(masses, places, repeats, count):
    """Direct sums over a cube of images that is centred on each source."""
    steps = [np.arange(-count, count + 1) * 16.0 if axis else [0] for axis in repeats]
    shifts = np.stack(np.meshgrid(*steps), -1).reshape(-1, 3)
    pulls = np.zeros_like(places)
    for i, j in itertools.permutations(range(len(masses)), 2):
        r = places[j] - places[i] + shifts
        pulls[i] += masses[j] * (r / np.linalg.norm(r, axis=1)[:, None] ** 3).sum(0)
        if all(repeats):  # the mean density does not pull
            pulls[i] -= masses[j] * 4 * np.pi / 3 * (places[j] - places[i]) / 16**3
    return pulls


@pytest.mark.parametrize("repeats", [(0, 0, 0), (1, 1, 1), (1, 1, 0), (0, 1, 1)])
def test_sinks_feel_each_other_and_their_images_but_not_themselves(run_bodies, repeats):
    masses, places = [1, 2, 0.5, 3], np.array([[0.02, 3, 1], [-0.05, 3.1, 1], [7.5, -7, 6], [-7.9, 4, -5]])
    faces = {"mesh.boundary": [P if axis else "diode" for axis in repeats]}
    found = tracks(run_bodies(masses, places, more=faces | FINER | one_step(1e-6)), "v")[-1] / 1e-6
    counts, order = ((13, 40), 2) if all(repeats) else ((133, 400), 1)  # of convergence; the widths are 1 to 3
    near, far = (pull_of_lattice(masses, places, repeats, count) for count in counts)
    exact = far + (far - near) / (3**order - 1)
    assert np.abs(found - exact).max() < 2e-6


def test_a_sink_and_its_mirror_image_are_a_binary(run_bodies):
    stop = {"time.stop": 8, "sink.softening": 0.5}
    whole = run_bodies(
        [1, 1],
        [[0, 1, -6], [0, 1, -10]],
        [[0.1, 0, 0]] * 2,
        stop | {"mesh.lower": [-8, -8, -12], "mesh.upper": [8, 8, 4]},
    )
    ends = tracks(whole)[-1]
    half = run_bodies([1], [[0, 1, -6]], [[0.1, 0, 0]], stop | {"mesh.boundary": ["diode", "diode", [S, "diode"]]})
    assert ends[0, 2] < -8.5  # they have passed through each other
    assert tracks(half)[-1, 0] == pytest.approx(ends[1], abs=1e-5)


def test_softening_bounds_the_force(run_bodies):
    def pull(apart):
        run = run_bodies([1, 1], [[0, 0, 0], [0, apart, 0]], more=FINER | one_step(1e-7) | {"sink.softening": 0.2})
        return tracks(run, "v")[-1, 0, 1] / 1e-7

    assert pull(0.1001) == pytest.approx(1 / 0.1001**2, rel=1e-9)
    assert pull(1e-4) == pytest.approx(35 / 8 * 1e-4 / 0.1**3, rel=1e-4)


def test_a_hundred_sinks_keep_their_energy_and_momentum(run_bodies):
    dice = np.random.default_rng(1)
    masses, places, speeds = dice.uniform(0.002, 0.02, 100), dice.normal(0, 1, (100, 3)), dice.normal(0, 0.3, (100, 3))
    run = run_bodies(masses.tolist(), places, speeds, {"time.stop": 5}, ranks=2)
    x, v = tracks(run)[[0, -1]], tracks(run, "v")[[0, -1]]
    i, j = np.triu_indices(100, 1)
    energy = 0.5 * (v**2).sum(2) @ masses - (masses[i] * masses[j] / np.linalg.norm(x[:, i] - x[:, j], axis=2)).sum(1)
    assert energy[1] == pytest.approx(energy[0], rel=1e-4)
    assert run.summary["energy_drift"] * G == pytest.approx(energy[1] - energy[0], abs=1e-12)
    assert masses @ v[1] == pytest.approx(masses @ v[0], abs=1e-14)


def test_gas_and_sinks_exchange_equal_and_opposite_momentum(run_keys):
    cloud = {"initial.problem": "cloud", "initial.mass": 2 / G, "initial.radius": 3, "gravity.sources": "all"}
    keys = bodies([1, 0.5], np.array([[4.3, 1, -2], [0.2, -5, 0.4]]), np.zeros((2, 3)))
    keys = keys | cloud | {"gas.sound_speed": 1, "gravity.tolerance": 1e-12, "time.max_steps": 1}
    run = run_keys(keys)
    pushed = np.array([run.summary["ledger"]["entries"]["gravity"][f"momentum_{axis}"] for axis in "xyz"])
    assert np.abs(pushed).max() < 1e-10 * np.abs(tracks(run, "v")[-1, 0]).max() / G


def angular_momentum(snapshot):
    """Of the gas and the sinks, about the origin."""
    cells, sinks = snapshot.leaves, snapshot.particles
    gas = np.cross(cells["position"].T, np.transpose([cells[f"{axis}mom"] * cells["dx"] ** 3 for axis in "xyz"]))
    x, p, spin = (np.transpose([sinks[name + axis] for axis in "xyz"]) for name in ("", "momentum_", "spin_"))
    return gas.sum(0) + (np.cross(x, p) + spin).sum(0)


def test_a_sink_gains_the_angular_momentum_that_it_takes(run_keys):
    cloud = {"initial.problem": "cloud", "initial.mass": 1 / G, "initial.radius": 7, "initial.rotation": 2}
    keys = bodies([5], np.array([[0.3, -0.2, 0.1]]), np.zeros((1, 3))) | FINER | cloud
    run = run_keys(keys | {"gas.sound_speed": 1, "gas.frozen": True, "time.max_steps": 1, "time.max_dt": 0.1})
    spin = tracks(run, "spin_")[-1, 0]
    assert spin[2] > 3 * np.hypot(*spin[:2]) > 0
    assert angular_momentum(run.snapshot()) == pytest.approx(angular_momentum(run.snapshot(0)), abs=1e-9 * spin[2])


CHAIN = [(1, [-2, 0, 0.1], [0.1, 0.3, 0]), (2, [0, 0.2, 0], [0, 0, 0.2]), (4, [2.5, 0, 0], [-0.2, -0.1, 0.1])]
MERGE = {"sink.merge": True, "gravity.sources": "none", **one_step(1e-30)}


def test_a_merger_conserves_whatever_the_order(run_bodies):
    ends = set()
    for order in itertools.permutations(CHAIN):
        run = run_bodies(*zip(*order, strict=True), more=MERGE)
        assert angular_momentum(run.snapshot()) == pytest.approx(angular_momentum(run.snapshot(0)), rel=1e-14)
        assert run.residual < 1e-15
        ends.add(tuple(column.item() for name, column in run.snapshot().particles.items() if name != "id"))
    assert len(ends) == 1
    assert run.snapshot().particles["x"] == pytest.approx([8 / 7])


@pytest.mark.parametrize(("x", "speed", "left"), [(-7, -0.1, 1), (-7, 0.1, 2), (-7, -2, 2), (-4.9, -0.1, 2)], ids=str)
def test_sinks_merge_if_near_bound_and_approaching_also_across_a_face(run_bodies, x, speed, left):
    run = run_bodies([1, 1], [[7.5, 0, 0], [x, 0, 0]], [[0, 0, 0], [speed, 0, 0]], MERGE | {"mesh.boundary": P}, 2)
    assert run.snapshot().particles["x"] == pytest.approx([-7.75] if left == 1 else [7.5, x])
