"""`bettong verify --code`."""

import json
import time

import pytest

from bettong_verify import declarations
from bettong_verify.lab import ROOT

ADAPTERS = ROOT / "examples/adapters"
TEMPLATE = (ADAPTERS / "template.py").read_text()


@pytest.fixture
def judge(bettong, tmp_path):
    def run(adapter, only, *more, status=0):
        if "\n" in str(adapter):
            (tmp_path / "my adapter.py").write_text(adapter)
            adapter = "my adapter.py"
        printed = bettong("verify", "--code", adapter, "--only", only, "-o", "v", *more, status=status).stdout
        results = json.loads((tmp_path / "v/results.json").read_text())
        return printed, {check["name"]: check for check in results["checks"]}, results["experiments"]

    return run


def changed(old, new):
    assert TEMPLATE.count(old) == 1
    return TEMPLATE.replace(old, new)


def statuses(checks, experiment):
    return {check["status"] for name, check in checks.items() if name.startswith(f"{experiment}/")}


def test_the_toy_code_passes_beside_bettong_and_what_it_lacks_is_named(judge, tmp_path):
    passed = ["wave", "contact", "sod", "noh", "vortex"]
    lacking = {"ryu_jones": "magnetic", "jeans": "gravity", "shu": "sinks", "supernova": "supernovae"}
    lacking |= {"wave_at_patch": "refinement", "isothermal_wave": "isothermal"}
    printed, checks, experiments = judge(ADAPTERS / "template.py", ",".join([*passed, *lacking]))
    assert all(statuses(checks, name) == {"pass"} for name in passed)
    for name, feature in lacking.items():
        assert statuses(checks, name) == {"not run"}
        assert feature in experiments[name]["not_run"]
    assert 0 < checks["wave/error"]["bettong"] < checks["wave/error"]["measured"]
    assert "Toy passes 5 of 11 experiments" in printed
    assert "<th>Toy</th><th>Bettong</th>" in (tmp_path / "v/report.html").read_text()


@pytest.mark.parametrize(
    ("old", "new"),
    [('case["gas"]["gamma"]', '1.01 * case["gas"]["gamma"]'), ("where=below * above > 0", "where=False")],
)
def test_a_wrong_gamma_and_a_first_order_fail(judge, old, new):
    printed, checks, _ = judge(changed(old, new), "wave,sod", status=1)
    assert checks["wave/order"]["status"] == "fail"
    assert "Toy fails wave, sod" in printed


def test_a_code_that_ignores_the_stars_or_does_nothing_fails(judge):
    _, checks, _ = judge(changed('"features": []', '"features": ["supernovae"]'), "supernova", status=1)
    assert statuses(checks, "supernova") == {"fail"}
    _, _, experiments = judge(changed("while duration > 0", "while False"), "conservation", status=1)
    assert "that of START" in experiments["conservation"]["error"]


def test_a_code_that_does_not_repeat_itself_fails(judge):
    noisy = changed("while duration > 0:", "state = state * (1 + 1e-14 * np.random.rand())\n    for _ in range(1):")
    _, checks, experiments = judge(noisy, "reproducibility", status=1)
    assert [checks[f"reproducibility/{name}"]["status"] for name in ("repeat", "ranks")] == ["fail", "not run"]
    assert "ranks" in experiments["reproducibility"]["not_run"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("    gamma = case", "    sys.exit('no licence')\n    gamma = case", "exited with 1: no licence"),
        ('np.savetxt(out / "result.txt"', 'np.savetxt(start / "result.txt"', "holds no result"),
        ('header="x y z', 'header="time = 0.5\\nx y z', "not at time.stop"),
        ("rows, header", "rows[::2], header", "has 32 cells along x, and START 64"),
        ("rows, header", "rows * np.nan, header", "not a finite number"),
        ('z pressure"', 'z temperature"', "no pressure or energy"),
    ],
)
def test_a_failing_adapter_is_explained(judge, old, new, words):
    printed, checks, _ = judge(changed(old, new), "wave", status=1)
    assert words in printed
    assert statuses(checks, "wave") == {"fail"}


def test_a_hanging_adapter_is_stopped_with_its_children(judge, tmp_path):
    hang = "    import subprocess\n    subprocess.run(['sh', '-c', 'sleep 5; touch survived'])\n    gamma = case"
    printed, checks, _ = judge(changed("    gamma = case", hang), "wave,sod", "--timeout=3", status=1)
    assert "timed out after 3 s" in printed
    assert (statuses(checks, "wave"), statuses(checks, "sod")) == ({"fail"}, {"not run"})
    time.sleep(3)
    assert not (tmp_path / "survived").exists()


def test_an_adapter_that_cannot_describe_itself_is_refused(bettong, tmp_path):
    assert "cannot start the adapter" in bettong("verify", "--code", "./absent", status=2).stderr
    assert "must print JSON" in bettong("verify", "--code", "echo", status=2).stderr
    assert "--prob from_array" in bettong("verify", "--code", f"{ADAPTERS / 'athena.py'} true", status=2).stderr
    assert not (tmp_path / "output").exists()


def test_bettong_passes_as_its_own_other_code(judge):
    names = ["wave_at_patch", "magnetic_waves", "jeans", "supernova", "reproducibility_sinks"]
    _, checks, _ = judge(ADAPTERS / "itself.py", ",".join(names))
    for name in names:
        assert statuses(checks, name) == {"pass"}
    assert all(c["measured"] == c["bettong"] for c in checks.values() if c["status"] == "pass")
    assert all(experiment.checks for experiment in declarations.load("full", "referee"))
