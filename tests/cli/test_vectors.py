"""The presets, the ladder of test vectors, and the judge of a user's results."""

import json
import shutil

import numpy as np
import pytest

from bettong_verify.units import KM, M_H, MSUN


def numbers(texts):
    return np.array(np.vectorize(float.fromhex)(texts))


@pytest.fixture
def vectors(bettong, tmp_path):
    def write(*options):
        bettong("vectors", *options)
        return {path.stem: json.loads(path.read_text()) for path in (tmp_path / "vectors").iterdir()}

    return write


def deposit(case, particle=1):
    """Per cell: its index, and the mass, momentum and energy that it is given."""
    terms = [t for t in case["step_1_terms"] if t["particle"] == particle and t["component"] < 5]
    values = numbers([t["value"] for t in terms]).reshape(-1, 5) * numbers(case["dx"]) ** 3
    return np.array([t["cell"] for t in terms[::5]]), values


def kick(case):
    return np.linalg.norm(deposit(case)[1][:, 1:4], axis=1).sum()


def printed_deposit(case, number, size):
    """The paper's Delta U, for a kick of size(M_snr, the kernel's volume)."""
    star, dx = case["particles"][number], numbers(case["dx"])
    cells, ours = deposit(case, star["id"])
    gas = (
        np.array(
            [
                numbers(case["gas"][n]).reshape(8, 8, 8)[tuple(cells.T[::-1])]
                for n in ("density", "xmom", "ymom", "zmom")
            ]
        )
        * dx**3
    )
    share, v_star = ours[:, 0] / (10 * MSUN), numbers(star["velocity"])
    omega = share / share.max()
    swept = omega @ gas[0] + 10 * MSUN
    v_com = (gas[1:] @ omega + 10 * MSUN * v_star) / swept
    offset = cells + 0.5 - numbers(star["position"]) / dx
    radial = size(swept, omega.sum() * dx**3) * share[:, None] * offset / np.linalg.norm(offset, axis=1)[:, None]
    momentum = np.outer(gas[0] + ours[:, 0], v_com) - gas[1:].T + radial
    return ours, np.column_stack([ours[:, 0], momentum, share * (1e51 + 5 * MSUN * v_star @ v_star) + radial @ v_com])


def quokkas_kick(swept, volume):
    n_h = (swept - 10 * MSUN) / volume / (1.3971 * 1.6605390666e-24)
    return min(0.529 * np.sqrt(swept / (1679 * MSUN * n_h**-0.26)), 1) * 2.8e5 * MSUN * KM * n_h**-0.17


@pytest.mark.parametrize(
    ("preset", "size", "left"), [("paper", lambda *_: np.sqrt(5.6e51 * MSUN), 20), ("quokka", quokkas_kick, 10)]
)
def test_a_preset_gives_its_formulas(vectors, preset, size, left):
    files = vectors("--preset", preset)
    case = files["supernova_5_moving"]
    assert (case["settings"]["preset"], case["settings"]["sink.ambient_density"]) == (preset, "mean")
    ours, printed = printed_deposit(case, 0, size)
    assert (np.abs(ours - printed) < 1e-12 * np.abs(printed).max(0)).all()
    assert numbers(case["step_4_particles"][0]["mass"]) == pytest.approx(left * MSUN)
    assert all(term["component"] < 5 for term in files["supernova_3_momentum"]["step_1_terms"])
    centred, off = (deposit(files[f"supernova_{name}"])[1][:, 0] for name in ("2_sedov_taylor", "4_off_centre"))
    assert np.array_equal(centred, off) == (preset == "quokka")


def test_the_ladder_has_each_regime_and_the_sizes_of_quokkas_differences(vectors):
    ours, theirs = vectors(), vectors("--preset=quokka")
    inside = 1 - 1 / 113.1  # the host cell has no direction
    volume = 113.1 * numbers(ours["supernova_1_ejecta"]["dx"]) ** 3
    assert kick(ours["supernova_1_ejecta"]) == 0
    assert kick(ours["supernova_2_sedov_taylor"]) == pytest.approx(
        np.sqrt(0.56e51 * (1.4 * M_H * volume + 10 * MSUN)), rel=2e-3
    )
    assert kick(theirs["supernova_3_momentum"]) == pytest.approx(inside * 2.8e5 * MSUN * KM * 100**-0.17, rel=2e-3)
    assert kick(theirs["supernova_2_sedov_taylor"]) / kick(ours["supernova_2_sedov_taylor"]) == pytest.approx(
        0.68, abs=0.01
    )

    def etas(name, files=ours):
        return numbers([entry["value"] for entry in files[name]["step_3_eta"]])

    assert etas("accretion_3_moving") == pytest.approx(1)
    assert etas("accretion_4_limited").min() < 0.9
    assert etas("supernova_6_uneven").min() < 0.9
    assert etas("accretion_5_truelove", theirs).max() > 1.5
    born = [len(ours[name]["step_4_particles"]) for name in sorted(ours) if "creation" in name or "formation" in name]
    assert born[0] == born[3] == 1
    assert born[1] > born[2] > 0
    assert born[4] > 1


def test_the_judge_names_the_first_step_that_differs(bettong, vectors, tmp_path):
    files = vectors("--preset=quokka", "--set=supernova.kernel_radius=2")
    assert "0 differ, 0 not given" in bettong("vectors", "--check=vectors").stdout
    assert "step 1 of supernova_1_ejecta" in bettong("vectors", "--check=vectors", "--preset=bettong", status=1).stdout
    shutil.rmtree(tmp_path / "vectors")
    case, mine = files["accretion_6_pair"], tmp_path / "accretion_6_pair.json"

    def judged(*more, status=1):
        mine.write_text(json.dumps(case))
        result = bettong("vectors", "--check", mine, *more, status=status)
        return result.stdout + result.stderr

    def spoil(holder, key):
        holder[key] = float.fromhex(holder[key]) * (1 + 1e-5)

    case["step_1_terms"].reverse()
    assert "agrees" in judged(status=0)
    peak = 4 + 8 * 4 + 64 * 4
    for step, (holder, key) in {
        5: (case["step_5_cells"]["density"], peak),
        4: (case["step_4_particles"][1], "mass"),
        3: (max(case["step_3_eta"], key=lambda entry: float.fromhex(entry["value"])), "value"),
        2: (min(case["step_2_totals"], key=lambda entry: float.fromhex(entry["value"])), "value"),
        1: (min(case["step_1_terms"], key=lambda entry: float.fromhex(entry["value"])), "value"),
    }.items():
        spoil(holder, key)
        assert f"step {step}, " in judged()
    judged("--tolerance=0.1", status=0)
    case["step_1_terms"] = []
    assert "step 1, " in judged("--tolerance=0.1")
    case["step_1_terms"] = [{"value": "much"}]
    assert "step_1_terms: " in judged(status=2)
    case = {"about": "nothing"}
    assert "none of the keys" in judged(status=2)


@pytest.mark.parametrize("preset", ["paper", "quokka"])
def test_a_run_with_a_preset_keeps_its_ledger_and_one_digest(bettong, case, preset):
    case.write_text(
        f'preset = "{preset}"\n'
        + case.read_text()
        + '[[particle]]\nkind = "sink"\nposition = [1e19, 0, 0]\nmass = 1e37\n'
    )
    assert "does not conserve" in bettong("run", case, "-o", "a", "--set=audit.every=1", ranks=3).stdout
    bettong("run", case, "-o", "b", "--engine=reference")
    assert "not used" in bettong("run", case, "-o", "c", "--set=supernova.deposit=conservative").stdout
    assert bettong.summary("a")["digest"] == bettong.summary("b")["digest"] != bettong.summary("c")["digest"]
    assert max(bettong.summary("a")["ledger"]["relative_residual"].values()) < 1e-14
    assert "confirmed" in bettong("reproduce", "a").stdout
