import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PROGRAM

from bettong_verify.lab import ROOT

LAYERS = ["core", "physics", "analytic", "reference_cpu", "gpu", "io", "problems", "app"]
FORBIDDEN = {("analytic", "physics"), ("gpu", "reference_cpu")}

# The folders of a layer, in the order of their includes. "" stands for the files at its top.
SUBJECTS = {
    "physics": [
        "gas",
        "mesh",
        "magnetic",
        "cooling",
        "particles",
        "gravity",
        "driving",
        "sinks",
        "stars",
        "radiation",
        "",
    ],
    "gpu": [
        "runtime",
        "mesh",
        "particles",
        "gas",
        "magnetic",
        "cooling",
        "gravity",
        "driving",
        "sinks",
        "stars",
        "radiation",
        "",
    ],
    "app": ["subjects", "run", "audit", "vectors", "", "commands"],
}
# What joins the subjects of a layer, so that their operators may use it.
SHARED = {
    "gpu/engine.hpp",
    "gpu/kernels.hpp",
    "gpu/state.hpp",
    "gpu/operators.hpp",
    "app/extensions.hpp",
    "app/build_info.hpp",
}
# Particles ask for refinement too, and the hydro step hands magnetised gas on.
EXCEPTIONS = {
    ("gpu/mesh/flags.cpp", "gpu/particles/particle_loops.hpp"),
    ("gpu/gas/hydro.hpp", "gpu/magnetic/induction.hpp"),
}


@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast", "-ffp-contract=fast"])
def test_configuration_refuses_inexact_arithmetic(tmp_path, flag):
    command = ["cmake", "-S", ROOT, "-B", tmp_path, f"-DCMAKE_CXX_FLAGS={flag}", "-DBETTONG_REFERENCE_ONLY=ON"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode != 0
    assert f"holds {flag}" in result.stderr


def test_the_program_holds_no_fused_multiply_add():
    code = subprocess.run(["objdump", "-d", "--no-show-raw-insn", PROGRAM], capture_output=True, text=True, check=True)
    assert len(re.findall(r"\t\w*mul", code.stdout)) > 1000
    assert not set(re.findall(r"\t(v?fn?m(?:add|sub|l[as])\w*|fcmla)", code.stdout))


@pytest.mark.parametrize("is_genuine", [True, False])
def test_a_release_of_kokkos_is_used_only_with_its_hash(tmp_path, is_genuine):
    (tmp_path / "kokkos-9").mkdir()
    (tmp_path / "kokkos-9/CMakeLists.txt").touch()
    archive = Path(shutil.make_archive(tmp_path / "release", "gztar", tmp_path, "kokkos-9"))
    variables = {"BETTONG_CACHE": str(tmp_path / "cache"), "BETTONG_KOKKOS_URL": archive.as_uri()}
    variables |= {"BETTONG_KOKKOS_SHA256": hashlib.sha256(archive.read_bytes()).hexdigest()} if is_genuine else {}
    command = ["bash", "-ec", "source scripts/lib/kokkos.sh; fetch_kokkos_source"]
    result = subprocess.run(command, cwd=ROOT, env=os.environ | variables, capture_output=True, text=True, check=False)
    assert (result.returncode == 0, "SHA-256" not in result.stderr) == (is_genuine, is_genuine)
    assert (tmp_path / "cache/kokkos-source/CMakeLists.txt").exists() == is_genuine


@pytest.mark.skipif(not shutil.which("nvcc"), reason="needs nvcc")
def test_the_ptx_check_finds_a_fused_instruction_in_compressed_code(tmp_path):
    (tmp_path / "k.cu").write_text("__global__ void k(double* x) { x[0] = x[1] * x[2] + x[3]; }")
    for fuses in ("true", "false"):
        subprocess.run(["nvcc", "-c", "k.cu", f"--fmad={fuses}", "-Xfatbin=-compress-all"], cwd=tmp_path, check=True)
        command = [sys.executable, ROOT / "scripts/check_ptx.py", tmp_path / "k.o"]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        assert (result.returncode, "fma.rn.f64" in result.stdout) == ((1, True) if fuses == "true" else (0, False))


def includes():
    return [
        (path.relative_to(ROOT), Path(used))
        for layer in LAYERS
        for path in (ROOT / layer).rglob("*.[ch]pp")
        for used in re.findall(r'#include "(\w+/.*)"', path.read_text())
    ]


def test_includes_point_up_the_layers():
    layers = [(path, path.parts[0], used.parts[0]) for path, used in includes()]
    assert len(layers) > 100
    assert not [i for i in layers if LAYERS.index(i[2]) > LAYERS.index(i[1]) or i[1:] in FORBIDDEN]


def test_includes_point_up_the_subjects_of_a_layer():
    def place(path):
        return SUBJECTS[path.parts[0]].index("/".join(path.parts[1:-1]))

    within = [(path, used) for path, used in includes() if path.parts[0] == used.parts[0] in SUBJECTS]
    downward = {
        (str(path), str(used))
        for path, used in within
        if place(used) > place(path) and (str(used) not in SHARED or path.parts[1] == "runtime")
    }
    assert len(within) > 100
    assert downward == EXCEPTIONS


def test_the_project_uses_no_forwarding_header():
    assert not [(path, used) for path, used in includes() if not (ROOT / used).exists()]


@pytest.mark.parametrize(
    "subject", ["gas", "mesh", "cooling", "particles", "gravity", "driving", "sinks", "stars", "radiation"]
)
def test_a_subject_has_one_name_in_each_layer(subject):
    assert (ROOT / "physics" / subject).is_dir()
    assert (ROOT / "gpu" / subject).is_dir()
    assert (ROOT / "reference_cpu" / f"{subject}.cpp").is_file()


def test_driving_stays_in_its_own_files():
    sources = [path.relative_to(ROOT) for layer in LAYERS for path in (ROOT / layer).rglob("*.[ch]pp")]
    others = [path for path in sources if "driving" not in str(path) and "driv" in (ROOT / path).read_text().lower()]
    assert 0 < len(others) <= 5, others


def test_a_view_of_an_engine_forwards_every_call():
    calls = re.findall(r"virtual [^(;]*?(\w+)\(", (ROOT / "core/engine.hpp").read_text())
    forwarded = re.findall(r"inner_\.(\w+)\(", (ROOT / "app/run/forwarding_engine.hpp").read_text())
    assert len(calls) > 30
    assert set(calls) <= set(forwarded)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (" : bettong::pmp::Interaction", "", "must derive from bettong::pmp::Interaction"),
        ("bool is_active(", "bool is_on(", "needs: bool is_active(const Particle&) const"),
        ("double /*eta*/,", "", "step 5 must be: template <class Tally> void apply(const Cell&"),
    ],
)
def test_a_wrong_interaction_is_told_what_it_lacks(tmp_path, old, new, words):
    wind = (ROOT / "examples/wind/wind.hpp").read_text().replace("#pragma once", '#include "core/pmp/contract.hpp"')
    assert old in wind
    (tmp_path / "w.cpp").write_text(
        wind.replace(old, new) + "void f() { bettong::pmp::check_interaction<Wind, int, int>(); }"
    )
    command = [os.environ.get("CXX", "c++"), "-std=c++17", "-fsyntax-only", f"-I{ROOT}", tmp_path / "w.cpp"]
    errors = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    assert words in next(line for line in errors.splitlines() if "error" in line)
