from declared import assert_checks_hold, experiments


@experiments("convergence")
def test_convergence(experiment, lab):
    assert_checks_hold(experiment, lab)
