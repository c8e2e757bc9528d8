"""Runs the quick suite's experiments as tests, with the tolerances of reports/checks.toml."""

import json
import os

import pytest

from bettong_verify import declarations
from bettong_verify.experiments import bitwise

GOLDEN = {case: digest for case, digest in json.loads(bitwise.GOLDEN.read_text()).items() if case != "edition"}


def experiments(group):
    chosen = [e for e in declarations.load("quick") if e.group == group and e.parameters is not None]
    part, parts = map(int, os.environ.get("BETTONG_TEST_PART", "1/1").split("/"))
    chosen = chosen[part - 1 :: parts]
    return pytest.mark.parametrize("experiment", chosen, ids=[e.name for e in chosen])


def assert_checks_hold(experiment, lab):
    values = experiment.perform(lab).values
    print(values)
    assert experiment.checks
    missed = [
        f"{c.claim}: {values[c.value]}, not {c.tolerance}"
        for c in experiment.checks
        if values[c.value] is not None and c.verdict(values[c.value]) == "fail"
    ]
    assert not missed, "\n".join(missed)
