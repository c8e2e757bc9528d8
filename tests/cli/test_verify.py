import json
import math
from xml.etree import ElementTree

from bettong_verify import report
from bettong_verify.declarations import Check, Experiment
from bettong_verify.outcome import Outcome
from bettong_verify.results import Result


def test_a_subset_is_run_reported_and_resumed(bettong, tmp_path):
    assert "bettong run" in bettong("verify", "quick", "--only", "sod", "-o", "v").stdout
    checks = json.loads((tmp_path / "v/results.json").read_text())["checks"]
    assert {check["name"].startswith("sod/") for check in checks if check["status"] == "pass"} == {True}
    assert {check["status"] for check in checks if not check["name"].startswith("sod/")} == {"not run"}
    assert len(ElementTree.parse(tmp_path / "v/junit.xml").findall(".//testcase")) == len(checks)
    page = (tmp_path / "v/report.html").read_text()
    assert "data:image/png" in page
    assert "http" not in page.replace("data:image", "").split("base64")[0]

    next((tmp_path / "v/runs").glob("*/summary.json")).unlink()
    assert bettong("verify", "quick", "--only", "sod", "-o", "v").stdout.count("bettong run") == 1


def test_a_failed_run_fails_its_checks_and_its_words_stay_text(bettong, tmp_path):
    launcher = "sh -c 'test $3 = info && exec $2 $3; echo \"<script>alert(1)</script>\" >&2; exit 1'"
    bettong("verify", "quick", "--only", "shu", "-o", "v", "--launcher", launcher, status=1)
    page = (tmp_path / "v/report.html").read_text()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    first_screen = page.split("<h2>Details")[0]
    assert first_screen.index("Failures") < first_screen.index("Sinks and orbits") < first_screen.index(">Gas")
    assert first_screen.count("<tr>") < 15
    assert len(ElementTree.parse(tmp_path / "v/junit.xml").findall(".//failure")) == 3
    assert "no such experiment" in bettong("verify", "--only", "sood", status=2).stderr


def test_a_changed_particle_file_is_run_again(lab, case):
    first = lab.run(str(case), {"time.max_steps": 1})
    stars = case.with_name("stars.csv")
    stars.write_text(stars.read_text().replace("1000,", "2000,"))
    assert lab.run(str(case), {"time.max_steps": 1}).summary["digest"] != first.summary["digest"]


def test_a_changed_file_anywhere_is_run_again_and_one_rank_is_launched_too(lab, case):
    table = case.parent / "tables/ejecta.dat"
    table.parent.mkdir()
    case.write_text(case.read_text() + '[stellar_tables]\nejecta = "tables/ejecta.dat"\n')
    lab.launches_one_rank = True
    digests = set()
    for most in (10, 20):
        table.write_text(f"mass ejecta\n5 1\n50 {most}\n")
        digests.add(lab.run(str(case), {"time.max_steps": 1}).summary["digest"])
    assert len(digests) == 2
    assert " 1 bettong run" in lab.commands[-1]


def test_a_known_miss_is_shown_with_its_cause_and_fails_if_it_gets_worse(tmp_path):
    check = Check("sod", "error", "The error", most=1, known_miss="The mesh is coarse.", reached=2)
    assert [check.verdict(value) for value in (1, 2, 2.1, math.nan)] == ["pass", "known miss", "fail", "fail"]
    lower = Check("sod", "order", "The order", least=1, known_miss="The mesh is coarse.", reached=0.9)
    assert [lower.verdict(value) for value in (1, 0.9, 0.8, math.nan)] == ["pass", "known miss", "fail", "fail"]
    result = Result(Experiment("sod", "Sod", "convergence", "", {}, [check], "Gas"), Outcome({"error": 1.5}))
    report.write(tmp_path, [result], dict.fromkeys(("suite", "edition", "commit", "back end", "date"), ""))
    first_screen = (tmp_path / "report.html").read_text().split("<h2>Details")[0]
    assert "0 passed</b>, 1 missed as known" in first_screen
    assert "The mesh is coarse." in first_screen
