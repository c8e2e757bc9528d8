"""The packages, used from outside the checkout."""

import json
import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from conftest import LAUNCHER, PROGRAM, unpack

from bettong_verify.lab import ROOT, Run


def call(*command, cwd, status=0, env=None):
    result = subprocess.run(
        list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True, timeout=900, check=False
    )
    assert result.returncode == status, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    call("cpack", "--config", PROGRAM.parents[1] / "CPackConfig.cmake", "-B", folder, cwd=folder)
    with tarfile.open(next(folder.glob("bettong-*.tar.gz"))) as archive:
        archive.extractall(folder / "unpacked")
    return next((folder / "unpacked").iterdir())


def test_the_package_runs_and_verifies_from_its_own_files(prefix, tmp_path):
    program = prefix / "bin/bettong"
    assert "digest" in call(program, "run", prefix / "share/bettong/examples/sod.toml", cwd=tmp_path)
    checks = prefix / "share/bettong/reports/checks.toml"
    checks.write_text(checks.read_text().replace("Sod's tube", "The installed tube"))
    assert "pass    The installed tube" in call(program, "verify", "quick", "--only", "sod", cwd=tmp_path)
    assert not [path for path in prefix.rglob("*.cmake") if str(ROOT) in path.read_text()]


def test_the_wind_inherits_conservation_and_the_same_bits(prefix, tmp_path):
    source = prefix / "share/bettong/examples/wind"
    call("cmake", "-S", source, "-B", "b", f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_CXX_FLAGS=-O1", cwd=tmp_path)
    call("cmake", "--build", "b", cwd=tmp_path)
    layouts = [
        ([], []),
        ([*LAUNCHER, 3], ["--set", "mesh.block=8", "--set", "layout.shuffle_particles=1"]),
        ([], ["--engine", "reference"]),
    ]
    summaries = []
    for launcher, options in layouts:
        call(
            *launcher,
            "b/wind",
            "run",
            source / "wind.toml",
            "-o",
            "run",
            "--overwrite",
            "--set",
            "time.max_steps=4",
            *options,
            cwd=tmp_path,
        )
        summaries.append(json.loads((tmp_path / "run/summary.json").read_text()))
    assert len({summary["digest"] for summary in summaries}) == 1
    assert summaries[0]["ledger"]["entries"]["other_interactions"]["events"] == 12
    assert max(summaries[0]["ledger"]["relative_residual"].values()) < 1e-14

    planted = {"env": os.environ | {"BETTONG_PLANT_FAULT": "interaction:particle"}, "status": 1, "cwd": tmp_path}
    call("b/wind", "run", source / "wind.toml", "-o", "planted", **planted)
    assert "confirmed in interaction" in call("b/wind", "audit", "planted/mismatch-1.audit", status=1, cwd=tmp_path)


def test_a_subject_with_state_restarts_regrids_and_is_audited(prefix, tmp_path):
    source = prefix / "share/bettong/examples/cosmic_rays"
    call("cmake", "-S", source, "-B", "b", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    call("cmake", "--build", "b", cwd=tmp_path)

    def run(folder, *options, case=source / "cosmic_rays.toml", launcher=(), steps=8, **more):
        settings = ["--set", f"time.max_steps={steps}", "--set", "audit.every=1", "--set", "output.history_steps=1"]
        call(*launcher, "b/cosmic_rays", "run", case, "-o", folder, *settings, *options, cwd=tmp_path, **more)
        return Run(tmp_path / folder)

    whole, part = run("whole"), run("part", steps=3).snapshot_paths()[-1]
    others = [
        run("ranks", "--set", "layout.shuffle_particles=1", launcher=[*LAUNCHER, 3]),
        run("device", "--set", 'layout.loops="device"'),
        run("reference", "--engine", "reference"),
        run("restart", "--restart", part, case=part / "case.toml"),
    ]
    assert {other.summary["digest"] for other in others} == {whole.summary["digest"]}
    assert others[-1].summary["ledger"] == whole.summary["ledger"]
    assert len(set(whole.table()["leaf_cells"])) > 1
    assert whole.residual < 1e-12

    last, time = whole.snapshot(), whole.summary["time"]
    assert time == pytest.approx(8 * last.leaves["dx"].min() ** 2 / 8e26, rel=1e-12)
    assert sorted(last.particles["emitted"] / time) == pytest.approx([2.55e34, 5e34 + 9.5e35 / 7], rel=1e-12)
    heat = whole.summary["ledger"]["entries"]["cosmic_ray_heating"]["energy"]
    left = (last.leaves["cosmic_rays"] * last.leaves["dx"] ** 3).sum()
    assert heat > 0
    assert left + heat == pytest.approx(last.particles["emitted"].sum(), rel=0.01)
    call("b/cosmic_rays", "audit", "whole", cwd=tmp_path)
    call("b/cosmic_rays", "resample", part, "finer", cwd=tmp_path)

    for n, fault in enumerate(["emission:field", "diffusion", "diffusion_limit"]):
        run(f"planted{n}", status=1, env=os.environ | {"BETTONG_PLANT_FAULT": fault})
        printed = call("b/cosmic_rays", "audit", f"planted{n}/mismatch-1.audit", status=1, cwd=tmp_path)
        assert f"confirmed in {fault.split(':')[0]} on" in printed


def test_released_headers_compile_and_edition_1s_wind_runs(prefix, tmp_path):
    source = unpack("edition-1/programs.tar.xz", tmp_path) / "examples/wind"
    lists = [path.read_text().split() for path in sorted(ROOT.glob("tests/fixtures/edition-*/headers.txt"))]
    assert [len(headers) for headers in lists] == [150, 337]
    headers = [header for headers in lists for header in headers]
    (source / "headers.cpp").write_text("".join(f'#include "{header}"\n' for header in headers))
    with (source / "CMakeLists.txt").open("a") as project:
        project.write(
            "add_library(headers OBJECT headers.cpp)\n"
            "target_link_libraries(headers PRIVATE bettong::app bettong::kokkos)\n"
        )
    call("cmake", "-S", source, "-B", "b", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    call("cmake", "--build", "b", cwd=tmp_path)
    call("b/wind", "run", source / "wind.toml", "-o", "run", "--set", "time.max_steps=2", cwd=tmp_path)
    ledger = json.loads((tmp_path / "run/summary.json").read_text())["ledger"]
    assert ledger["entries"]["other_interactions"]["events"] == 6
    assert max(ledger["relative_residual"].values()) < 1e-14


def test_the_header_only_target_needs_nothing_else(prefix, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.21)\nproject(user CXX)\nfind_package(bettong REQUIRED COMPONENTS repro)\n"
        "add_executable(user user.cpp)\ntarget_link_libraries(user bettong::repro)\n"
    )
    (tmp_path / "user.cpp").write_text(
        '#include "core/repro/exact_total.hpp"\n#include "core/repro/portable_trig.hpp"\n'
        "int main() { bettong::repro::ExactTotal t;"
        "for (double x : {1e300, bettong::repro::cos(0), -1e300}) t.add(x); return t.rounded() != 1; }"
    )
    call("cmake", "-B", "b", f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON", cwd=tmp_path)
    call("cmake", "--build", "b", cwd=tmp_path)
    call("b/user", cwd=tmp_path)


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    folder = tmp_path_factory.mktemp("venv")
    call(sys.executable, "-m", "venv", "--system-site-packages", folder, cwd=folder)
    call("bin/pip", "install", f"git+{ROOT.as_uri()}", cwd=folder)
    return folder


def test_the_tutorial_runs(venv, tmp_path):
    page = (ROOT / "docs/tutorial.md").read_text()
    for name, text in re.findall(r"Save this as `(\S+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text)
    commands = re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1]
    printed = call("bash", "-ec", f'PATH="{venv}/bin:{PROGRAM.parent}:$PATH"\n{commands}', cwd=tmp_path)
    assert 5 < float(re.search(r"has moved (\S+)", printed)[1]) < 30
    assert (tmp_path / "cloud.png").exists()


def test_the_python_package_installs_from_a_git_url(bettong, venv, tmp_path):
    (tmp_path / "venv").symlink_to(venv)
    bettong("vectors")
    tests = Path(__file__).parents[1] / "python/package_checks.py"
    call("venv/bin/python", "-m", "pytest", "-q", "--noconftest", tests, cwd=tmp_path)

    released = unpack("edition-1/programs.tar.xz", tmp_path / "edition-1")
    call(
        "venv/bin/python",
        "-m",
        "pytest",
        "-q",
        "--noconftest",
        released / "tests/python/package_checks.py",
        cwd=tmp_path,
    )
    example = (released / "docs/python.md").read_text().split("```python")[1].split("```")[0]
    assert float(call("venv/bin/python", "-c", example, cwd=tmp_path)) == pytest.approx(1e51, rel=1e-12)
