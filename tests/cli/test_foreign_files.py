"""check, diff and convert on the formats of other codes."""

import json

import h5py
import numpy as np
import pytest
import yt

from bettong_plotfile import read_snapshot
from bettong_verify.convert import convert
from bettong_verify.lab import ROOT, read_columns
from foreign import add_quokka_set, write_plotfile

ATHENA = ROOT.parent / "shared/data/athena"
ROOT_4PI = np.sqrt(4 * np.pi)
START = {"initial.problem": "snapshot", "initial.file": "plt", "time.max_steps": 0, "mesh.boundary": "outflow"}


def exact(bettong, name, cells, *more):
    edge = 0.5 - 0.5 / cells
    printed = bettong("exact", name, f"--points={cells}", f"--from={-edge}", f"--to={edge}", *more).stdout
    return read_columns(printed.splitlines())


def check(bettong, *arguments, status=0):
    return json.loads(bettong("check", *arguments, "--json", status=status).stdout)


def write_athdf(path, fields, blocks, kind="f4"):
    """Each block is its edges along the three axes, and `fields` gives the values at its centres."""
    centres = [np.meshgrid(*[(e[1:] + e[:-1]) / 2 for e in edges[::-1]], indexing="ij")[::-1] for edges in blocks]
    values = [fields(*place) for place in centres]
    with h5py.File(path, "w") as file:
        file["data"] = np.array([list(own.values()) for own in values], kind).swapaxes(0, 1)
        for n in range(3):
            file[f"x{n + 1}f"] = along = np.array([edges[n] for edges in blocks], kind)
            file.attrs[f"RootGridX{n + 1}"] = [along.min(), along.max(), 1]
        file.attrs.update(Coordinates=np.bytes_("cartesian"), Time=np.array(0.2, kind))
        file.attrs.update(DatasetNames=np.array(["data"], "S"), VariableNames=np.array(list(values[0]), "S"))


def write_table(path, columns, header="", digits=17):
    np.savetxt(path, np.transpose(list(columns.values())), f"%.{digits - 1}e", header=header + " ".join(columns))


def magnetised_tube(bettong, path, axis=0, flip=1):
    """In conserved variables, turned cyclically onto an axis."""
    tube = exact(bettong, "ryu_jones", 32)
    v, b = (
        np.array([tube["velocity"], tube["vy"], flip * tube["vz"]]),
        np.array([tube[f"b{x}"] for x in "xyz"]) / ROOT_4PI,
    )
    columns = {"dens": tube["density"], "Etot": 1.5 * tube["pressure"] + (tube["density"] * v**2 + b**2).sum(0) / 2}
    for n in range(3):
        columns |= {f"mom{(n + axis) % 3 + 1}": tube["density"] * v[n], f"Bcc{(n + axis) % 3 + 1}": b[n]}
    edges = [np.linspace(-0.5, 0.5, 33) if n == axis else np.linspace(0.1, 0.35, 9) for n in range(3)]
    write_athdf(path, lambda *at: {n: np.interp(at[axis], tube["x"], c) for n, c in columns.items()}, [edges])


def test_a_field_counts_once_and_every_component_is_compared(bettong, tmp_path):
    for axis, direction in enumerate(["1,0,0", "0,1,0", "0,0,1"]):
        magnetised_tube(bettong, tmp_path / "tube.athdf", axis)
        found = check(bettong, "tube.athdf", "--against=ryu_jones", "--tolerance=1e-6", f"--direction={direction}")
        assert {"density", "velocity", "pressure", "vy", "vz", "bx", "by", "bz"} <= found.keys()
    magnetised_tube(bettong, tmp_path / "tube.athdf", flip=-1)
    assert check(bettong, "tube.athdf", "--against=ryu_jones", "--tolerance=0.1", status=1)["beyond_tolerance"] == [
        "vz"
    ]


def test_single_precision_corners_start_a_run_and_no_gamma_is_guessed(bettong, run_keys, tmp_path):
    def fields(x, y, z):
        return {
            "rho": 2 + np.sin(9 * x),
            "press": 3 + 0 * x,
            "vel1": y,
            "vel2": z,
            "vel3": x,
            "r0": 0.25 + 0 * x,
            "phi": x,
        }

    width = np.pi / 7
    write_athdf(
        tmp_path / "a.athdf", fields, [[np.linspace(-width, 2 * width, 25), *[np.linspace(1, 1 + width, 9)] * 2]]
    )
    printed = bettong("convert", "a.athdf", "plt").stdout
    assert all(words in printed for words in ("no gamma", "no unit", "phi are left out"))
    assert "gamma" not in (tmp_path / "plt/job_info").read_text()
    assert read_snapshot(tmp_path / "plt").time == 0.2
    snapshot = run_keys(START | {"gas.gamma": 1.25}).snapshot()
    assert snapshot.grid("eint") == pytest.approx(12)
    assert snapshot.grid("concentration_0") == pytest.approx(0.25)
    bettong("diff", "run", "a.athdf", "--fields=density,xmom,eden,eint", "--rtol=1e-14")


def test_a_recorded_gamma_is_used(bettong, tmp_path):
    tube = exact(bettong, "sod", 64, "--gamma=1.2")
    write_table(tmp_path / "a.txt", tube, "time = 0.2\n")
    bettong("convert", "a.txt", "plt", "--gamma=1.2")
    assert check(bettong, "plt", "--against=sod", "--tolerance=1e-13")["notices"] == []
    assert (
        "the solution 1.4"
        in check(bettong, "plt", "--against=sod", "--gamma=1.4", "--tolerance=0.01", status=1)["notices"][0]
    )
    assert "states no gamma" in bettong("check", "a.txt", "--against=sod", "--tolerance=0.01", status=1).stderr


def test_several_resolutions_give_the_order_unless_rounding_hides_it(bettong, tmp_path):
    def wave(cells, digits):
        x = (np.arange(cells) + 0.5) / cells
        swing = 1e-6 * np.sin(2 * np.pi * x) * (1 - 10 / cells**2)
        write_table(
            tmp_path / f"{cells}.txt", {"x": x, "rho": 1 + swing, "u": swing, "p": 1 / 1.4 + swing}, "t = 1\n", digits
        )
        return f"{cells}.txt"

    orders = check(bettong, *(wave(n, 17) for n in (64, 16, 24)), "--against=wave", "--plot=wave.png")["orders"]
    assert orders["density"] == pytest.approx([2, 2], abs=0.02)
    assert (tmp_path / "wave.png").read_bytes().startswith(b"\x89PNG")
    rounded = [wave(n, 8) for n in (32, 64)]
    orders = check(bettong, *rounded, "--against=wave")["orders"]
    assert (orders["density"], orders["velocity"]) == ([None], [pytest.approx(2, abs=0.01)])
    assert "precision" in bettong("check", *rounded, "--against=wave").stdout
    assert "same resolution" in bettong("check", "32.txt", "32.txt", "--against=wave", status=2).stderr


def test_a_variable_that_is_absent_does_not_pass(bettong, tmp_path):
    tube = exact(bettong, "sod", 16)
    write_table(tmp_path / "a.txt", {name: tube[name] for name in ("x", "density", "velocity")})
    found = check(bettong, "a.txt", "--against=sod", "--tolerance=1", status=1)
    assert found["beyond_tolerance"] == ["pressure (absent)"]
    assert any("states no time" in notice for notice in found["notices"])


def plane(x, y):
    return {"rho": 1 + x + 2 * y, "press": 3 - x, "vel1": 0 * x, "vel2": 0 * x, "vel3": 0 * x}


def test_two_dimensions_in_any_format_and_on_any_mesh_agree(bettong, tmp_path):
    def square(left, bottom, side):
        return [np.linspace(left, left + side, 5), np.linspace(bottom, bottom + side, 5), np.array([-1, 1])]

    blocks = [square(0, 0, 1), *(square(1 + i / 2, j / 2, 0.5) for i in (0, 1) for j in (0, 1))]
    write_athdf(tmp_path / "amr.athdf", lambda x, y, z: plane(x, y), blocks, "f8")
    x, y = (np.indices((16, 8)).reshape(2, -1) + 0.5) / 8
    write_table(tmp_path / "table.dat", {"y [m]": y / 100, "x": x} | plane(x, y), "time = 0.2\n")
    for block, is_binary in enumerate((True, False)):
        y, x = (np.indices((8, 8)).reshape(2, -1) + 0.5) / 8 + [[0], [block]]
        text = (
            f"# vtk DataFile Version 3.0\ntime=0.2\n{'BINARY' if is_binary else 'ASCII'}\nDATASET STRUCTURED_POINTS\n"
        )
        data = f"{text}DIMENSIONS 9 9 1\nORIGIN {block} 0 0\nSPACING 0.125 0.125 1\nCELL_DATA 64\n".encode()
        for name, values in plane(x, y).items():
            numbers = values.astype(">f8").tobytes() if is_binary else " ".join(map(str, values)).encode()
            data += f"SCALARS {name} double\nLOOKUP_TABLE default\n".encode() + numbers + b"\n"
        (tmp_path / f"a.block{block}.vtk").write_bytes(data)
    assert bettong("diff", "table.dat", "a.block1.vtk").stdout == "identical\n"
    bettong("diff", "amr.athdf", "table.dat", "--tolerance=1e-14", "--norm=linf")
    bettong("convert", "amr.athdf", "plt")
    assert read_snapshot(tmp_path / "plt").levels == 2
    bettong("diff", "plt", "a.block0.vtk", "--tolerance=1e-14")
    (tmp_path / "a.block1.vtk").write_bytes(data[:-30])
    assert "truncated" in bettong("diff", "table.dat", "a.block0.vtk", status=2).stderr


def test_diff_judges_by_norms_across_resolutions(bettong, tmp_path):
    for name, cells in {"a": 64, "b": 96}.items():
        bettong(
            "run",
            ROOT / "examples/sod.toml",
            "-o",
            name,
            f"--set=mesh.cells=[{cells},8,8]",
            f"--set=mesh.upper=[1,{8 / cells},{8 / cells}]",
        )
    last = read_snapshot(tmp_path / "b")
    write_table(
        tmp_path / "b.txt",
        {"x": (np.arange(96) + 0.5) / 96} | {n: last.grid(n)[:, 0, 0] for n in ("density", "xmom", "eden")},
    )
    fields = "--fields=density,xmom,ymom,eden"
    bettong("diff", "b", "b.txt", fields)
    assert "resolutions differ" in bettong("diff", "a", "b.txt", fields, status=1).stdout
    found = json.loads(bettong("diff", "a", "b.txt", fields, "--tolerance=0.02", "--json").stdout)["fields"]["density"]
    coarse, means = (
        read_snapshot(tmp_path / "a").grid("density")[:, 0, 0],
        last.grid("density")[:, 0, 0].repeat(2).reshape(64, 3).mean(1),
    )
    assert found["l1"] == pytest.approx(np.abs(coarse - means).mean(), rel=1e-9)
    bettong("diff", "a", "b.txt", fields, "--tolerance=0.02", "--norm=linf", status=1)


def test_a_plotfile_of_one_dimension_with_two_levels(bettong, tmp_path):
    header = [
        "HyperCLaw-V1.1",
        2,
        "gasDensity",
        "x-GasMomentum",
        1,
        0.2,
        1,
        0,
        1,
        2,
        "((0) (7) (0)) ((0) (15) (0))",
        "0 0",
        0.125,
        0.0625,
        0,
        0,
    ]
    for level, (first, count) in enumerate([(0, 8), (4, 6)]):
        folder, box = tmp_path / f"one/Level_{level}", f"(({first}) ({first + count - 1}) (0))"
        folder.mkdir(parents=True)
        (folder / "Cell_H").write_text(f"1\n1\n2\n0\n(1 0\n{box}\n)\n1\nFabOnDisk: Cell_D_00000 0\n")
        values = np.array([1 + (first + np.arange(count) + 0.5) / (8 << level), np.zeros(count)])
        (folder / "Cell_D_00000").write_bytes(
            f"FAB ((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1))){box} 2\n".encode() + values.tobytes()
        )
    (tmp_path / "one/Header").write_text("".join(f"{line}\n" for line in header))
    found = check(bettong, "one", "--against=riemann", "--left=1,0,1", "--right=1,0,1")
    assert (found["cells"], found["density"]["l1"]) == (11, pytest.approx(0.5))


def quokka(path, metadata):
    ones = np.ones((8, 8, 8))
    fields = {
        "gasDensity": 2 * ones,
        "x-GasMomentum": ones,
        "y-GasMomentum": 0 * ones,
        "z-GasMomentum": 0 * ones,
        "gasEnergy": 9 * ones,
    }
    write_plotfile(path, fields | {f"{x}-BField": (x == "y") * ones for x in "xyz"} | {"radEnergy": ones}, (0, 8))
    add_quokka_set(path, "Sink_particles", {(1, 0): [0.5, 0.5, 0.5, 7, 1, 2, 3, 0.1, 4, 5, 6]}, packed=True)
    add_quokka_set(path, "StochasticStellarPop_particles", {(2, 1): [0.1, 0.2, 0.3, 8, 0, 0, 0, 0.25, 9, 77]}, [1])
    (path / "metadata.yaml").write_text(metadata)


def test_quokkas_units_field_and_particles_are_kept(bettong, run_keys, tmp_path):
    quokka(tmp_path / "cgs", "units:\n  unit_length: 1\n")
    direct = run_keys(START | {"initial.file": "cgs"}).snapshot().particles
    assert (direct["accretion_rate"][0], direct["spin_z"][0]) == (0.1, 6)
    assert "real_comp6 of 'Stoch" in bettong("run", "case.toml", "-o", "again").stdout
    quokka(tmp_path / "q", "units:\n  unit_length: 100\n  unit_mass: 1e4\n  unit_time: 10\n")
    assert "bettong convert" in bettong("run", "case.toml", "--set=initial.file=q", "-o", "no", status=2).stderr
    printed = bettong("convert", "q", "plt").stdout
    assert "radEnergy are left out" in printed
    assert "real_comp6" in printed
    snapshot = run_keys(START).snapshot()
    assert (snapshot.time, snapshot.upper[0]) == (5, 100)
    assert [snapshot.grid(name).mean() for name in ("density", "by", "eint")] == pytest.approx([0.02, ROOT_4PI, 8.25])
    factors = {
        "id": 1,
        "kind": 1,
        "x": 100,
        "vz": 10,
        "mass": 1e4,
        "birth_time": 10,
        "accretion_rate": 1e3,
        "spin_x": 1e7,
    }
    assert all(snapshot.particles[name] == pytest.approx(factor * direct[name]) for name, factor in factors.items())
    assert snapshot.particles["explodes_at"][1] == 90


def test_quokkas_constants_are_not_taken_for_cgs_in_silence(bettong, run_keys, tmp_path):
    quokka(tmp_path / "plt", "units:\n  unit_length: .nan\nconstants:\n  G: 1\n")
    run_keys(START)
    assert "in place of units" in bettong("run", "case.toml", "-o", "a").stdout
    assert "G = 1" in bettong("run", "case.toml", "-o", "b", "--set=gravity.sources=all", status=2).stderr
    assert "in place of units" in bettong("diff", "plt", "plt").stderr
    assert "Its G is 1" in bettong("convert", "plt", "scaled", "--length-unit=4 cm").stdout
    assert read_snapshot(tmp_path / "scaled").grid("by") == pytest.approx(ROOT_4PI / 2)


@pytest.mark.parametrize(
    ("column", "codes", "kinds", "words"),
    [("particle_family", [1, 2, 3, 0], [0, 1], "clouds"), ("particle_type", [1, 2, 3, 4], [0, 1, 0], "not known")],
)
def test_the_kinds_of_ramses_and_enzo_are_told_apart(tmp_path, capsys, column, codes, kinds, words):
    data = {name: np.ones((8, 8, 8)) for name in ("density", "pressure", "velocity_x", "velocity_y", "velocity_z")}
    for name in ["mass", *(f"{what}_{axis}" for what in ("position", "velocity") for axis in "xyz")]:
        data[f"particle_{name}"] = np.linspace(0.1, 0.9, 4)
    convert(yt.load_uniform_grid(data | {column: np.array(codes, float)}, [8, 8, 8]), tmp_path / "plt")
    assert list(read_snapshot(tmp_path / "plt").particles["kind"]) == kinds
    assert words in capsys.readouterr().out
    assert "gamma" not in (tmp_path / "plt/job_info").read_text()


def test_a_name_in_an_ipac_table_may_hold_a_space(run_keys, tmp_path):
    (tmp_path / "stars.tbl").write_text(
        "\\fixlen = T\n|    name|   x|   y|   z|  vx| mass|\n|    char|real|real|real|real| real|\n"
        "|        |   m|  cm|  cm|cm/s|   kg|\n"
        " θ1 Ori C 0.01    2    3    4     5\n          0.02    1    1    0     6\n"
    )
    keys = {
        "mesh.cells": [8] * 3,
        "mesh.lower": [0] * 3,
        "mesh.upper": [8] * 3,
        "initial.density": 1,
        "initial.pressure": 1,
    }
    found = run_keys(keys | {"particles.file": "stars.tbl", "time.max_steps": 0}).snapshot().particles
    assert [list(found[name]) for name in ("x", "vx", "mass")] == [[1, 2], [4, 0], [5000, 6000]]


@pytest.mark.skipif(not ATHENA.exists(), reason="the output of Athena++ is absent")
def test_real_output_of_athena(bettong):
    for pattern, name, error in [("rj64*", "ryu_jones", 0.0181), ("sod64*", "sod", 0.0117), ("sod1d*", "sod", 0.0053)]:
        for path in ATHENA.glob(pattern):
            assert check(bettong, path, "--against", name)["pressure"]["relative_l1"] == pytest.approx(error, abs=1e-4)
    orders = check(bettong, *ATHENA.glob("w_ok*"), "--against=wave", f"--gamma={5 / 3}")["orders"]
    assert (orders["density"], orders["velocity"]) == ([None], [pytest.approx(2.03, abs=0.01)])
