import re
import subprocess
from pathlib import Path

import pytest

from bettong_verify.lab import ROOT

LAYERS = ["core", "physics", "analytic", "reference_cpu", "gpu", "io", "problems", "app"]
FORBIDDEN = {("analytic", "physics"), ("gpu", "reference_cpu")}

# The folders of a layer, in the order of their includes. "" stands for the files at its top.
SUBJECTS = {
    "physics": ["gas", "mesh", "cooling", "particles", "gravity", "driving", "sinks", "stars", ""],
    "gpu": ["runtime", "mesh", "particles", "gas", "cooling", "gravity", "driving", "sinks", "stars", ""],
    "app": ["run", "", "commands"],
}
# What joins the subjects of a layer, so that their operators may use it.
SHARED = {"gpu/state.hpp", "gpu/operators.hpp", "app/extensions.hpp", "app/build_info.hpp"}
# Particles ask for refinement too.
EXCEPTIONS = {("gpu/mesh/flags.cpp", "gpu/particles/particle_loops.hpp")}


@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast", "-ffp-contract=fast"])
def test_configuration_refuses_inexact_arithmetic(tmp_path, flag):
    command = ["cmake", "-S", ROOT, "-B", tmp_path, f"-DCMAKE_CXX_FLAGS={flag}", "-DBETTONG_REFERENCE_ONLY=ON"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode != 0
    assert f"holds {flag}" in result.stderr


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


@pytest.mark.parametrize("subject", ["gas", "mesh", "cooling", "particles", "gravity", "driving", "sinks", "stars"])
def test_a_subject_has_one_name_in_each_layer(subject):
    assert (ROOT / "physics" / subject).is_dir()
    assert (ROOT / "gpu" / subject).is_dir()
    assert (ROOT / "reference_cpu" / f"{subject}.cpp").is_file()
