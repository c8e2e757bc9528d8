"""The lives of stars, and kernels at planes of symmetry."""

import itertools

import numpy as np
import pytest

from bettong_verify.units import MSUN, PC, YR

BOX = {
    "mesh.cells": [16] * 3,
    "mesh.lower": [-8 * PC] * 3,
    "mesh.upper": [8 * PC] * 3,
    "mesh.block": 8,
    "initial.n_H": 1,
    "initial.temperature": 5000,
    "output.history_steps": 1,
}


def lifetime(m):
    return YR * 10 ** np.polyval([0.8295, -3.3273, 9.923], np.log10(m))


def star(m, x=0, **more):
    return {"kind": "star", "mass": m * MSUN, "position": [x * PC, 0, 0], **more}


def test_an_age_gives_a_star_the_lifetime_and_fate_of_its_mass(run_keys, tmp_path):
    rows = [f"star,{x},0,0,{m},{lifetime(m) / YR - 1000:.3f}" for x, m in ((-4, 12), (4, 40))]
    (tmp_path / "stars.csv").write_text(
        "\n".join(["kind,x [pc],y [pc],z [pc],mass [Msun],age [yr]", *rows, "star,0,5,0,1e4,"])
    )
    run = run_keys({**BOX, "particles.file": "stars.csv", "winds.enabled": True, "time.stop": 1100 * YR})
    first, last = run.snapshot(0).particles, run.snapshot().particles
    first, last = ({name: values[np.argsort(own["id"])] for name, values in own.items()} for own in (first, last))
    assert first["life_fraction"] == pytest.approx([1 - 1000 * YR / lifetime(12), 1 - 1000 * YR / lifetime(40), 1])
    assert first["explodes_at"][0] == pytest.approx(1000 * YR, rel=1e-5)
    assert list(last["kind"]) == [3, 1, 1]
    assert list(last["life_fraction"]) == [1, 1, 1]
    assert last["mass"][1] < first["mass"][1]
    assert last["mass"][2] == first["mass"][2]
    assert run.residual < 1e-13


@pytest.mark.parametrize(
    ("particle", "status", "words"),
    [
        ('{kind="star",mass="20 Msun",position=[0,0,0]}', 0, "neither an age nor explodes_at"),
        ('{kind="sink",mass=1,position=[0,0,0],age=0}', 2, "only a star has an age"),
        ('{kind="star",mass=1,position=[0,0,0],age=-1}', 2, "particle[0].age"),
        ('{kind="star",mass=1,position=[0,0,0],spin=[0,0,1]}', 2, "only a sink has a spin"),
    ],
)
def test_stars_that_cannot_do_as_expected_are_named(bettong, case, particle, status, words):
    result = bettong("run", case, "--set", f"particle=[{particle}]", "--set", "time.max_steps=0", status=status)
    assert words in result.stdout + result.stderr


def test_an_evolving_sink_explodes_once_and_stays_a_dark_sink(run_keys, tmp_path):
    (tmp_path / "lives.csv").write_text("mass [Msun],lifetime [yr]\n9,3000\n120,3000\n")
    sinks = [star(12, -4, kind="sink"), star(40, 4, kind="sink"), {**star(2, kind="sink"), "position": [0, 6 * PC, 0]}]
    keys = {"particle": sinks, "sink.evolve": True, "stellar_tables.lifetimes": "lives.csv", "time.max_dt": 500 * YR}
    run = run_keys({**BOX, **keys, "time.stop": 4000 * YR})
    last = run.snapshot().particles
    order = np.argsort(last["id"])
    assert list(last["kind"]) == [2] * 3
    assert list(last["life_fraction"][order]) == [1, 1, 0]
    assert last["mass"][order] / MSUN == pytest.approx([12 - 9.65, 40, 2], rel=1e-3)
    assert (run.folder / "events.csv").read_text().count("supernova") == 1
    assert run.residual < 1e-13


def test_massive_stars_that_form_shine_and_their_populations_do_not(run_keys):
    keys = {"initial.n_H": 1e4, "initial.temperature": 10, "winds.enabled": True, "time.max_steps": 1}
    keys |= {"star_formation.enabled": True, "star_formation.efficiency": 0.001, "time.max_dt": 3e6 * YR}
    born = run_keys({**BOX, **keys}).snapshot().particles
    single = born["mass"] != np.median(born["mass"][born["life_fraction"] == 1])
    assert (born["explodes_at"][single] > 1e300).any()
    assert list(born["life_fraction"]) == list(1.0 - single)


@pytest.mark.parametrize("kind", ["supernova", "wind", "sink"])
def test_an_octant_equals_the_whole(run_keys, kind):
    one = {
        "supernova": star(20, explodes_at=0),
        "wind": star(80, age=0),
        "sink": star(300, kind="sink"),
    }[kind]
    place, velocity, spin = np.array([0.4, 1.3, 2.2]) * PC, np.array([1e5, -2e5, 3e4]), np.array([1e55, 2e55, -1e55])

    def image(signs):
        spins = {"spin": (np.prod(signs) * signs * spin).tolist()} if kind == "sink" else {}
        return {**one, "position": (signs * place).tolist(), "velocity": (signs * velocity).tolist(), **spins}

    keys = {**BOX, "winds.enabled": True, "jets.enabled": True, "time.max_steps": 6, "mesh.boundary": "diode"}
    whole = run_keys(
        {**keys, "particle": [image(np.array(s)) for s in itertools.product([1, -1], repeat=3)]}
    ).snapshot()
    expected = {name: whole.grid(name)[8:, 8:, 8:] for name in ("density", "xmom", "ymom", "zmom", "eden")}
    mass = whole.particles["mass"][whole.particles["id"] == 1]
    keys |= {"mesh.cells": [8] * 3, "mesh.lower": [0] * 3, "mesh.boundary": [["symmetry", "diode"]] * 3}
    octant = run_keys({**keys, "particle": [image(np.ones(3))]})
    for name, values in expected.items():
        assert np.abs(octant.snapshot().grid(name) - values).max() < 1e-9 * np.ptp(values)
    assert octant.snapshot().particles["mass"] == pytest.approx(mass, rel=1e-13)
    assert mass != one["mass"]
    assert octant.residual < 1e-13
