"""diff, exact, check and vectors, as the author of another code uses them."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

from bettong_verify.lab import ROOT, read_columns
from foreign import write_plotfile

DENSITY = np.random.default_rng(1).uniform(1, 2, (12, 12, 12))
STARS = {4: [0.1, 0.2, 0.3, 5], 9: [0.5, 0.5, 0.5, 7]}
QUOKKA = ROOT.parent / "shared/data/quokka_sedov_plt00400"


def report(bettong, *arguments, status=1):
    return json.loads(bettong("diff", *arguments, "--json", status=status).stdout)


def test_boxes_byte_order_names_and_the_order_of_particles_do_not_matter(bettong, tmp_path):
    write_plotfile(tmp_path / "a", {"density": DENSITY, "mine": 2 * DENSITY}, particles=STARS)
    write_plotfile(
        tmp_path / "b",
        {"yours": 2 * DENSITY, "gasDensity": DENSITY},
        (0, 5, 7, 12),
        ">f8",
        dict(reversed(STARS.items())),
    )
    assert bettong("diff", "a", "b", "--map", "mine=yours").stdout == "identical\n"
    assert report(bettong, "a", "b")["structural"] == ["only A has the field mine", "only B has the field yours"]
    for name in ("density", "gasDensity"):
        assert list(report(bettong, "a", "b", "--fields", name, status=0)["fields"]) == ["density"]
    bettong("diff", "a", "b", "--fields", "density,mine", status=1)
    assert "Did you mean 'density'" in bettong("diff", "a", "b", "--fields", "densty", status=2).stderr


def test_norms_places_and_tolerances(bettong, tmp_path):
    changed = DENSITY.copy()
    changed[1, 11, 2] = np.nextafter(changed[1, 11, 2], 3)
    changed[9, 3, 4] += 1e-6
    write_plotfile(tmp_path / "a", {"density": DENSITY}, (0, 6, 12))
    write_plotfile(tmp_path / "b", {"density": changed})
    found = report(bettong, "a", "b")["fields"]["density"]
    assert (found["differing"], found["first"]["cell"], found["worst"]["cell"]) == (2, [2, 11, 1], [4, 3, 9])
    assert found["worst"]["position"] == pytest.approx([4.5 / 12, 3.5 / 12, 9.5 / 12])
    assert [found[norm] for norm in ("l1", "l2", "linf")] == pytest.approx(
        [1e-6 / 1728, 1e-6 / 1728**0.5, 1e-6], rel=1e-6
    )
    assert found["max_ulps"] == round(1e-6 * 2**52)
    for flag, status in {
        "--atol=2e-6": 0,
        "--atol=5e-7": 1,
        "--rtol=1e-6": 0,
        "--rtol=1e-7": 1,
        "--ulps=1": 1,
        "--ulps=5000000000": 0,
    }.items():
        bettong("diff", "a", "b", flag, status=status)


def test_single_precision_missing_particles_and_nan(bettong, tmp_path):
    write_plotfile(tmp_path / "a", {"density": DENSITY}, particles=STARS)
    write_plotfile(tmp_path / "single", {"density": DENSITY}, dtype="<f4", particles=STARS)
    bettong("diff", "a", "single", status=1)
    bettong("diff", "a", "single", "--ulps=1")
    write_plotfile(tmp_path / "fewer", {"density": DENSITY}, particles={9: STARS[9]})
    assert "the first with id 4" in bettong("diff", "a", "fewer", "--atol=1e300", status=1).stdout
    write_plotfile(tmp_path / "nan", {"density": np.where(DENSITY > 1.9, np.nan, DENSITY)}, particles=STARS)
    bettong("diff", "a", "nan", "--atol=1e300", status=1)


DAMAGE = {
    "short header": ("Header", lambda data: data[:40]),
    "two dimensions": ("Header", lambda data: data.replace(b"density\n3", b"density\n2")),
    "a billion fields": ("Header", lambda data: data.replace(b"V1.1\n1", b"V1.1\n1000000000")),
    "a huge box": ("Level_0/Cell_H", lambda data: data.replace(b"(11,11,11)", b"(99999,99999,99999)")),
    "short data": ("Level_0/Cell_D_00000", lambda data: data[:-8]),
    "other numbers": ("Level_0/Cell_D_00000", lambda data: data.replace(b"(64 11", b"(48 11")),
    "a billion particles": ("stars/Header", lambda data: data.replace(b"\n2\n", b"\n1000000000\n")),
    "short particles": ("stars/Level_0/DATA_00000", lambda data: data[:-1]),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_a_broken_plotfile_is_named(bettong, tmp_path, name):
    file, damage = DAMAGE[name]
    for folder in "ab":
        write_plotfile(tmp_path / folder, {"density": DENSITY}, particles=STARS)
    (tmp_path / "b" / file).write_bytes(damage((tmp_path / "b" / file).read_bytes()))
    assert f"b/{file}: " in bettong("diff", "a", "b", status=2).stderr


def test_digest_logs_name_where_two_runs_part(bettong, case, tmp_path):
    bettong("run", case, "-o", "a", "--set", "output.digests=true")
    bettong("run", case, "-o", "same", "--set", "output.digests=true", ranks=2)
    assert (tmp_path / "a/digests.csv").read_text() == (tmp_path / "same/digests.csv").read_text()
    bettong("run", case, "-o", "b", "--set", "output.digests=true", "--set", "cooling.heating=3e-26")
    assert report(bettong, "a", "b")["first_parting"] == {"step": 1, "stage": "cooling", "fields": ["eden", "eint"]}


def test_check_finds_no_error_in_the_exact_solution(bettong, tmp_path):
    exact = read_columns(
        bettong(
            "exact", "riemann", "--time=0.2", f"--from={-5.5 / 12}", f"--to={5.5 / 12}", "--points=12"
        ).stdout.splitlines()
    )
    rho, v, p = (np.broadcast_to(exact[name], (12, 12, 12)) for name in ("density", "velocity", "pressure"))
    fields = {
        "gasDensity": rho,
        "x-GasMomentum": rho * v,
        "y-GasMomentum": 0 * v,
        "z-GasMomentum": 0 * v,
        "gasEnergy": 2.5 * p + rho * v**2 / 2,
    }
    write_plotfile(tmp_path / "tube", fields, (0, 5, 12), time=0.2)
    norms = json.loads(bettong("check", "tube", "--against", "riemann", "--json").stdout)
    assert max(norms[name]["linf"] for name in ("density", "velocity", "pressure")) < 1e-14
    assert (
        json.loads(bettong("check", "tube", "--against", "riemann", "--json", "--time=0.3").stdout)["density"]["l1"]
        > 0.01
    )
    for name in ("shu", "bondi", "sedov", "wave"):
        assert all(read_columns(bettong("exact", name).stdout.splitlines())["density"][1:] > 0)


@pytest.mark.skipif(not QUOKKA.exists(), reason="the Quokka plotfile is absent")
def test_check_reads_a_refined_plotfile_of_quokka(bettong):
    bettong("diff", QUOKKA, QUOKKA)
    energy = 0.106384  # eight times the sum over its octant, by yt
    norms = json.loads(bettong("check", QUOKKA, "--against", "sedov", "--energy", energy, "--json").stdout)
    assert norms["cells"] == 16**3 - 12**3 + 24**3
    assert norms["density"]["relative_l1"] < 0.1


def test_the_documented_script_confirms_the_vectors(bettong, tmp_path):
    bettong("vectors")
    script = re.search(r"```python\n(.*?)```", (ROOT / "docs/test-vectors.md").read_text(), re.DOTALL)[1]
    run = {"args": [sys.executable, "-c", script], "cwd": tmp_path, "capture_output": True, "text": True}
    assert int(subprocess.run(**run, check=True).stdout.split()[0]) > 2000
    path = tmp_path / "vectors/supernova.json"
    vectors = json.loads(path.read_text())
    vectors["step_2_totals"][0]["value"] = np.nextafter(float.fromhex(vectors["step_2_totals"][0]["value"]), 1).hex()
    path.write_text(json.dumps(vectors))
    assert subprocess.run(**run, check=False).returncode != 0
