from declared import assert_checks_hold, experiments


@experiments("bitwise")
def test_bitwise(experiment, lab):
    assert_checks_hold(experiment, lab)
