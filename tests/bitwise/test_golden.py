"""The golden digests alone, for a build of another back end. The suite's own matrix covers the usual build."""

import pytest

from declared import GOLDEN


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("case", GOLDEN)
def test_the_digest_is_the_golden_one(lab, case, ranks):
    assert lab.run(f"reports/cases/{case}.toml", ranks=ranks).summary["digest"] == GOLDEN[case]
