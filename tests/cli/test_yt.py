import pytest
import yt

from bettong_verify.units import KM, M_H, MSUN, PC

yt.set_log_level("error")


def test_yt_reads_cells_particles_and_units(bettong, case, tmp_path):
    bettong("run", case, "-o", "run", ranks=3)
    first = yt.load(tmp_path / "run/plt00000")
    data = first.all_data()
    assert first.periodicity == (False, True, False)
    assert float(first.domain_width[0].to("cm")) == pytest.approx(64 * PC)
    assert data["gas", "density"].to("g/cm**3").d == pytest.approx(1.4 * M_H, abs=0)
    assert data["gas", "temperature"].to("K").d == pytest.approx(5000)
    assert data["gas", "velocity_x"].to("km/s").d == pytest.approx(3)
    assert sorted(data["particles", "particle_mass"].to("g").d / MSUN) == pytest.approx([12, 20, 1000])
    assert sorted(data["particles", "particle_velocity_x"].to("cm/s").d / KM) == pytest.approx([0, 0, 25])
    assert sorted(data["particles", "particle_position_x"].to("cm").d / PC) == pytest.approx([-20, 0, 10])

    data = yt.load(tmp_path / "run/plt00006").all_data()
    mass = data["gas", "mass"].sum() + data["particles", "particle_mass"].sum()
    assert float(mass.to("g")) == pytest.approx(bettong.summary("run")["ledger"]["final"]["mass"], rel=1e-12)


@pytest.mark.parametrize("faces", ["periodic", "reflecting"])
def test_yt_finds_particles_on_the_corners_of_the_box(run_keys, faces):
    width = 0.16 * PC
    keys = {"mesh.cells": [16] * 3, "mesh.lower": [0] * 3, "mesh.upper": [width] * 3, "mesh.boundary": faces}
    sinks = [
        {"kind": "sink", "position": corner, "mass": 0.3 * MSUN} for corner in ([0, 0, 0], [width, 0.5 * width, width])
    ]
    keys |= {"gas.sound_speed": 0.2 * KM, "initial.density": 2.5e-20, "gravity.sources": "all", "particle": sinks}
    for path in run_keys(keys | {"time.max_steps": 10, "output.snapshot_steps": 2}).snapshot_paths():
        assert len(yt.load(path).all_data()["all", "particle_mass"]) == 2
