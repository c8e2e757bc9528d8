import re
import subprocess

import pytest

from bettong_verify.lab import ROOT

LAYERS = ["core", "physics", "analytic", "reference_cpu", "gpu", "io", "problems", "app"]
FORBIDDEN = {("analytic", "physics"), ("gpu", "reference_cpu")}


@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast", "-ffp-contract=fast"])
def test_configuration_refuses_inexact_arithmetic(tmp_path, flag):
    command = ["cmake", "-S", ROOT, "-B", tmp_path, f"-DCMAKE_CXX_FLAGS={flag}", "-DBETTONG_REFERENCE_ONLY=ON"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode != 0
    assert f"holds {flag}" in result.stderr


def test_includes_point_up_the_layers():
    includes = [
        (path, layer, used)
        for layer in LAYERS
        for path in (ROOT / layer).rglob("*.[ch]pp")
        for used in re.findall(r'#include "(\w+)/', path.read_text())
    ]
    assert len(includes) > 100
    assert not [i for i in includes if LAYERS.index(i[2]) > LAYERS.index(i[1]) or i[1:] in FORBIDDEN]
