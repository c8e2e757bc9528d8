"""What released editions stored and offered, under this edition."""

import json
import os
import re
import shutil
import subprocess

import pytest
from conftest import PROGRAM, unpack

from bettong_verify.lab import ROOT, Run

GOLDEN = json.loads((ROOT / "reports/golden.json").read_text())
STORED_DIGEST = "2cc34c6968dac110a12076b32c80b5a5"


@pytest.fixture
def old_run(tmp_path):
    """Two steps on two levels, with gravity, a sink and a star that explodes in step 4."""
    return unpack("edition-1/run.tar.xz", tmp_path) / "run"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """Hides any program of an older edition that this machine has."""
    folders = [folder for folder in os.environ["PATH"].split(":") if not shutil.which("bettong-edition-1", path=folder)]
    monkeypatch.setenv("PATH", ":".join(folders))
    monkeypatch.setenv("BETTONG_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def stand_in(cache, status):
    program = cache / "bin/bettong-edition-1"
    program.parent.mkdir(parents=True, exist_ok=True)
    program.write_text(
        f'#!/bin/sh\necho "edition 1 got $* on ${{OMPI_COMM_WORLD_SIZE:-${{PMI_SIZE:-1}}}}"\nexit {status}\n'
    )
    program.chmod(0o755)


def go_on(bettong, steps, *options, **keywords):
    arguments = ("run/plt00002/case.toml", "-o", "run", "--restart", "latest", f"--set=time.max_steps={steps}")
    return bettong("run", *arguments, *options, **keywords)


def test_the_edition_is_stated_everywhere(bettong, case, tmp_path):
    edition = GOLDEN["edition"]
    assert re.search(rf"^edition +{edition}$", bettong("info").stdout, re.MULTILINE)
    assert "edition" not in bettong("run", case, "-o", "new").stdout.replace(str(tmp_path), "")
    assert bettong.summary("new")["edition"] == bettong.summary("new")["first_edition"] == edition
    assert json.loads((tmp_path / "new/plt00006/bettong.json").read_text())["edition"] == edition
    bettong("verify", "--only", "departures", "-o", "v")
    assert json.loads((tmp_path / "v/results.json").read_text())["provenance"]["edition"] == str(edition)
    assert f"Edition {edition} " in (tmp_path / "v/report.html").read_text()


def test_a_released_editions_golden_digests_never_change(tmp_path):
    released = sorted((ROOT / "reports/editions").glob("*.json"))
    assert len(released) >= max(GOLDEN["edition"] - 1, 1)
    for path in released:
        programs = unpack(f"edition-{path.stem}/programs.tar.xz", tmp_path / path.stem)
        as_released = {"edition": int(path.stem)} | json.loads((programs / "reports/golden.json").read_text())
        assert json.loads(path.read_text())["golden"] | {"edition": int(path.stem)} == as_released
        assert GOLDEN["edition"] != int(path.stem) or as_released == GOLDEN


@pytest.mark.parametrize("engine", ["kokkos", "reference"])
def test_the_stored_run_opens_with_its_digest_and_continues(bettong, old_run, engine):
    go_on(bettong, 2, "--engine", engine)
    assert bettong.summary("run")["digest"] == STORED_DIGEST
    result = go_on(bettong, 3, "--engine", engine, ranks=2 if engine == "kokkos" else 1)
    assert (result.stdout + result.stderr).count("edition 1") == 1
    assert "edition 1" not in go_on(bettong, 6, "--engine", engine).stdout
    summary = bettong.summary("run")
    assert (summary["first_edition"], summary["edition"], summary["levels"]) == (1, GOLDEN["edition"], 2)
    assert summary["particles"] == {"dark": 0, "star": 0, "sink": 1, "remnant": 1}
    assert Run(old_run).residual < 1e-12
    assert "dual_energy_threshold = 1e-10" in (old_run / "plt00006/case.toml").read_text()
    assert not [text for text in summary["warnings"] if "dual_energy" in text]
    assert list(Run(old_run).table()["step"]) == [0, 2, 3, 6]
    assert "editions 1 and" in bettong("diff", "run/plt00002", "run", status=1).stdout


@pytest.mark.parametrize("ranks", [1, 2])
def test_reproduce_hands_an_older_run_over_or_says_how(bettong, old_run, cache, ranks):
    result = bettong("reproduce", "run", ranks=ranks, status=2)
    assert result.stderr.count("scripts/build --edition 1") == 1
    assert "DIFFERS" not in result.stdout
    stand_in(cache, 0)
    assert (
        f"got reproduce run --from 0 --to 2 --engine kokkos on {ranks}"
        in bettong("reproduce", "run", ranks=ranks).stdout
    )


def test_each_stretch_of_a_continued_run_goes_to_its_own_edition(bettong, old_run, cache):
    go_on(bettong, 4)
    assert bettong("reproduce", "run", status=2).stdout.count("confirmed") == 1
    bettong("reproduce", "run", "--from", "2")
    stand_in(cache, 0)
    lines = bettong("reproduce", "run", ranks=2).stdout.splitlines()
    assert lines[0] == "edition 1 got reproduce run --from 0 --to 2 --engine kokkos on 1"
    assert lines[1].endswith("confirmed")
    stand_in(cache, 1)
    bettong("reproduce", "run", status=1)


@pytest.mark.parametrize("arguments", [[], ["99"], ["../golden"]])
def test_only_a_released_edition_is_built(arguments):
    result = subprocess.run(
        [ROOT / "scripts/build", "--edition", *arguments], capture_output=True, text=True, check=False
    )
    assert result.returncode == 2
    assert "released edition: 1 2" in result.stderr


@pytest.mark.skipif("BETTONG_EDITIONS" not in os.environ, reason="builds edition 1; set BETTONG_EDITIONS=1")
def test_edition_1_builds_and_confirms_its_run(old_run):
    subprocess.run([ROOT / "scripts/build", "--edition", "1"], check=True)
    result = subprocess.run([PROGRAM, "reproduce", old_run], capture_output=True, text=True, check=True)
    assert f"{STORED_DIGEST} confirmed" in result.stdout


def test_edition_1s_examples_run(bettong, tmp_path):
    examples = sorted((unpack("edition-1/programs.tar.xz", tmp_path) / "examples").glob("*.toml"))
    assert len(examples) == 13
    for example in examples:
        if example.stem == "galaxy_benchmark":
            assert "valid" in bettong("run", example, "--dry-run", "--set=initial.halo_particles=10").stdout
            continue
        smaller = (
            ["--set=mesh.cells=[32,32,32]", "--set=mesh.block=8"] if "[128, 128, 128]" in example.read_text() else []
        )
        bettong("run", example, "-o", example.stem, "--set=time.max_steps=1", *smaller)
        assert Run(tmp_path / example.stem).residual < 1e-12, example.stem


def test_edition_2s_run_opens_with_its_digest_and_continues(bettong, tmp_path):
    """The same case with a field, two sinks and diode faces."""
    run = unpack("edition-2/run.tar.xz", tmp_path) / "run"
    if GOLDEN["edition"] == 2:
        assert "39357af3795118a57e060a23f2c286ff confirmed" in bettong("reproduce", "run").stdout
    go_on(bettong, 2, "--engine", "reference")
    assert bettong.summary("run")["digest"] == "39357af3795118a57e060a23f2c286ff"
    go_on(bettong, 6, ranks=2)
    assert bettong.summary("run")["particles"] == {"dark": 0, "star": 0, "sink": 2, "remnant": 1}
    assert Run(run).residual < 1e-12


def test_edition_2s_examples_are_valid(bettong, tmp_path):
    examples = sorted((unpack("edition-2/programs.tar.xz", tmp_path) / "examples").glob("*.toml"))
    assert len(examples) == 20
    for example in examples:
        assert "valid" in bettong("run", example, "--dry-run").stdout, example.stem


def test_a_released_editions_digests_cannot_be_renewed(bettong):
    if (ROOT / f"reports/editions/{GOLDEN['edition']}.json").exists():
        assert "is released" in bettong("verify", "--only", "sod", "--renew-golden", status=2).stderr
