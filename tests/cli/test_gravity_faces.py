"""Isolated boxes, tall boxes and planes of symmetry, against direct sums and exact solutions."""

import numpy as np
import pytest

from bettong_verify.units import MSUN, PC, G

P, S = "periodic", "symmetry"


def box(cells, faces, lower=(0, 0, 0)):
    upper = [int(low + n) for low, n in zip(lower, cells, strict=True)]
    return {"mesh.cells": list(cells), "mesh.lower": list(lower), "mesh.upper": upper, "mesh.boundary": faces}


@pytest.fixture
def potential_of(run_keys, tmp_path):
    """The potential over G of a density [x, y, z] on unit cells, which a particle in each cell makes."""

    def solve(density, faces, more=None):
        places = np.argwhere(density > 0)
        rows = np.column_stack([places + 0.5, density[density > 0]])
        np.savetxt(tmp_path / "mass.csv", rows, delimiter=",", header="x,y,z,mass")
        keys = {"gravity.sources": "particles", "gravity.tolerance": 1e-11, "particles.file": "mass.csv"}
        keys |= {"initial.density": 1, "initial.pressure": 1, "time.max_steps": 0}
        return run_keys(box(density.shape, faces) | keys | (more or {})).snapshot().root("potential").T / G

    return solve


def direct_sum(density, kernel):
    """Of kernel(x, y, z, 1 / r) times the mass of every other cell."""
    shape = [2 * n for n in density.shape]
    x, y, z = np.meshgrid(*[np.fft.fftfreq(n, 1 / n) for n in shape], indexing="ij")
    r = np.sqrt(x * x + y * y + z * z)
    r[0, 0, 0] = np.inf
    product = np.fft.rfftn(density, shape, (0, 1, 2)) * np.fft.rfftn(kernel(x, y, z, 1 / r))
    return np.fft.irfftn(product, shape, (0, 1, 2))[tuple(slice(n) for n in density.shape)]


def blobs(cells, places, width):
    index = np.indices(cells) + 0.5
    return sum(
        np.exp(-sum((index[a] - place[a] * cells[a]) ** 2 for a in range(3)) / (2 * width**2)) for place in places
    )


def force_error(potential, density):
    exact = np.array([direct_sum(density, lambda *x, a=a: -x[a] * x[3] ** 3) for a in range(3)])
    found = -np.array(np.gradient(potential, edge_order=2))
    return np.median(np.linalg.norm(found - exact, axis=0) / np.linalg.norm(exact, axis=0))


@pytest.mark.parametrize("cells", [(16, 16, 128), (128, 16, 16), (128, 16, 128), (24, 40, 56)])
def test_an_isolated_box_of_any_shape_agrees_with_a_direct_sum(potential_of, cells):
    for density in (blobs(cells, [(0, 0, 0), (0.9, 0.4, 1), (0.5, 0.5, 0.3)], 3), np.ones(cells)):
        potential = potential_of(np.where(density > 1e-12, density, 0), "outflow")
        assert potential.max() < 0
        assert force_error(potential, density) < 0.01


def test_it_converges_at_second_order_with_mass_at_the_faces(potential_of):
    def error(n):
        density = blobs((n, 4 * n, n), [(0, 0.1, 0.3), (0.7, 1, 1)], n / 5)
        return force_error(potential_of(density, "diode"), density)

    assert np.log2(error(16) / error(32)) > 1.9


def discrete_slab_solution(density):
    """Periodic along the first two axes."""
    nx, ny, nz = density.shape
    half = 2 * np.add.outer(np.sin(np.pi * np.arange(nx) / nx) ** 2, np.sin(np.pi * np.arange(ny) / ny) ** 2)
    half[0, 0] = 1
    fall = (1 + half - np.sqrt(half * (2 + half)))[..., None, None]
    apart = abs(np.subtract.outer(np.arange(nz), np.arange(nz)))
    green = -(fall**apart) / (1 / fall - fall)
    green[0, 0] = apart / 2
    return (
        4 * np.pi * np.fft.ifft2(np.einsum("xyij,xyj->xyi", green, np.fft.fft2(density, axes=(0, 1))), axes=(0, 1)).real
    )


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("cells", [(24, 16, 40), (56, 32, 8), (512, 8, 16)])
def test_a_tall_box_has_the_discrete_green_function(potential_of, axis, cells):
    density = np.zeros(cells)
    density[3, 5, 0], density[20, 1, 2], density[9, 7, -1] = 1, 2, 0.5
    exact = discrete_slab_solution(density)
    found = potential_of(np.moveaxis(density, 2, axis), ["diode" if n == axis else P for n in range(3)])
    assert abs(np.moveaxis(found, axis, 2) - exact).max() < 1e-9 * abs(exact).max()


def test_a_tall_box_may_be_refined_at_a_face(potential_of):
    density = blobs((32, 16, 32), [(0.3, 0.5, 0.1)], 3)
    region = {"mesh.block": 8, "mesh.refine": [{"level": 2, "lower": [24, 0, 0], "upper": [25, 1, 1]}]}
    exact = discrete_slab_solution(density)
    assert abs(potential_of(density, [P, P, "diode"], region) - exact).max() < 0.005 * abs(exact).max()


@pytest.mark.parametrize(
    ("faces", "whole_faces"),
    [
        ([[S, "diode"], ["diode", S], "diode"], "diode"),
        ([P, P, ["diode", S]], [P, P, "diode"]),
        ([S, P, [S, "diode"]], [P, P, "diode"]),
        ([S, S, P], P),
    ],
)
def test_a_plane_of_symmetry_mirrors_the_mass(potential_of, faces, whole_faces):
    whole = part = np.random.default_rng(1).random((16, 16, 16)) ** 20
    kept = [slice(None)] * 3
    for axis, face in enumerate(faces):
        if face == S or face[0] == S:
            whole, kept[axis] = np.concatenate([np.flip(whole, axis), whole], axis), slice(16, 32)
        elif face[1] == S:
            whole, kept[axis] = np.concatenate([whole, np.flip(whole, axis)], axis), slice(16)
    exact = potential_of(whole, whole_faces)[tuple(kept)]
    assert abs(potential_of(part, faces) - exact).max() < 1e-9 * abs(exact).max()


STAR = {
    "gas.gamma": 2,
    "initial.problem": "polytrope",
    "initial.density": 1,
    "initial.radius": 11,
    "initial.centre": [0, 0, 0],
    "gravity.sources": "all",
    "gravity.tolerance": 1e-11,
    "time.stop": 3000,
}


def test_an_octant_of_a_star_with_a_particle_equals_the_whole(run_keys):
    def particles(corners):
        place, velocity = np.array([0.9, 4, 0.2]), np.array([-1e-3, 1e-3, 0])
        return [{"position": (s * place).tolist(), "velocity": (s * velocity).tolist(), "mass": 5} for s in corners]

    signs = 1 - 2 * np.array(list(np.ndindex(2, 2, 2)))
    whole = run_keys(box([32] * 3, "diode", [-16] * 3) | STAR | {"particle": particles(signs)}).snapshot()
    density, places = whole.root("density")[16:, 16:, 16:], [abs(whole.particles[x][0]) for x in "xyz"]
    run = run_keys(box([16] * 3, [[S, "diode"]] * 3) | STAR | {"particle": particles(signs[:1])})
    assert abs(run.snapshot().root("density") - density).max() < 1e-7
    assert [run.snapshot().particles[x][0] for x in "xyz"] == pytest.approx(places, abs=1e-6)
    assert run.summary["warnings"] == []
    assert run.residual < 1e-13


def test_mass_against_a_plain_wall_gets_a_warning_and_a_sink_at_a_plane_of_symmetry_none(run_keys):
    def warnings(keys):
        return " ".join(run_keys(STAR | {"time.max_steps": 1} | keys).summary["warnings"])

    assert "against a reflecting wall" in warnings(box([16] * 3, "reflecting"))
    assert warnings(box([32] * 3, "reflecting", [-16] * 3)) == ""
    sink = {"particle": [{"kind": "sink", "position": [1, 1, 1], "mass": 1}]}
    assert warnings(box([16] * 3, [[S, "diode"]] * 3) | sink) == ""


def test_a_star_that_pushes_itself_at_a_level_edge_gets_a_warning(run_keys):
    keys = box([24] * 3, P, [-9, -11, -12]) | STAR | {"initial.radius": 2, "initial.support": 0.3, "mesh.block": 8}
    keys["initial.centre"] = [-1.25, 1, 0]
    region = {"mesh.refine": [{"lower": [-1, -3, -4], "upper": [7, 5, 4]}]}
    for more, expected in (({}, False), (region, True)):
        warnings = run_keys(keys | {"gravity.tolerance": 1e-6, "gas.gamma": 5 / 3, "time.stop": 3500} | more).summary[
            "warnings"
        ]
        assert any("pushed itself" in text for text in warnings) == expected


@pytest.mark.parametrize("faces", ['["periodic","diode","diode"]', '["diode","symmetry","diode"]'])
def test_mass_that_repeats_along_one_axis_is_refused(bettong, case, faces):
    options = ["--set", f"mesh.boundary={faces}", "--set", "gravity.sources=all"]
    assert "not along one" in bettong("run", case, *options, status=2).stderr


@pytest.mark.parametrize("axis", range(3))
def test_the_field_of_a_disc_and_halo(run_keys, axis):
    cells = [32 if n == axis else 8 for n in range(3)]
    keys = {"mesh.cells": cells, "mesh.lower": [0, 0, 0], "mesh.upper": [30 * PC * n for n in cells]}
    keys |= {"gas.sound_speed": 1, "initial.density": 1e-24, "time.stop": 1e6}
    disc = {"shape": "disc", "surface_density": "42 Msun/pc^2", "scale_height": "245 pc", "axis": "xyz"[axis]}
    run = run_keys(keys | {"gravity.external": disc | {"halo_density": "0.0064 Msun/pc^3"}})
    z = (np.arange(32) - 15.5) * 30
    exact = -G * MSUN / PC**2 * (2 * np.pi * 42 * z / np.hypot(z, 245) + 4 * np.pi * 0.0064 * z)
    found = np.moveaxis(run.snapshot().root("xyz"[axis] + "mom").T, axis, 0)[:, 0, 0] / 1e-24 / 1e6
    assert found == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize(("gap", "tolerance"), [(2, 0.1), (2.3, 0.1), (4, 0.01), (4.5, 0.01), (6.2, 0.01)])
@pytest.mark.parametrize("beside", [[16, 16], [9.5, 20.3]])
def test_a_mass_near_an_open_face_does_not_push_itself(run_keys, axis, gap, tolerance, beside):
    masses = [{"position": np.roll([x, *beside], axis).tolist(), "mass": m} for x, m in ((gap, 1), (32 - gap, 3))]
    keys = {"gas.frozen": True, "initial.density": 1, "initial.pressure": 1, "gravity.sources": "particles"}
    run = run_keys(box([32] * 3, "outflow") | keys | {"particle": masses, "time.max_steps": 1, "time.max_dt": 1})
    newton = G / (32 - 2 * gap) ** 2 * np.array([3, -1])
    assert run.snapshot().particles["v" + "xyz"[axis]] == pytest.approx(newton, rel=tolerance, abs=0)
