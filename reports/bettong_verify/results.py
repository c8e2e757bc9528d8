"""The verdict on each check, and the files that programs read."""

import json
import math
import os
import platform
import re
import time
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from .declarations import Check, Experiment
from .lab import Lab
from .outcome import Outcome


@dataclass
class Row:
    check: Check
    measured: float | None
    status: str  # pass, fail, known miss or not run
    beside: float | None = None  # Bettong's figure, where another code is judged

    @property
    def shown(self) -> str:
        return "–" if self.measured is None else f"{self.measured:.4g}"


@dataclass
class Result:
    experiment: Experiment
    outcome: Outcome | None = None
    reason: str = ""  # why it was not run
    error: str = ""
    commands: list[str] = field(default_factory=list)
    residual: float | None = None  # the worst of its runs' ledgers
    seconds: float = 0
    beside: dict[str, float | None] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def rows(self) -> list[Row]:
        """A value of None was not measured. One that is missing altogether is a fault of the experiment."""
        rows = []
        for check in self.experiment.checks:
            value = self.outcome.values.get(check.value, math.nan) if self.outcome else None
            if value is None:
                rows.append(Row(check, None, "fail" if self.error else "not run"))
            else:
                rows.append(Row(check, float(value), check.verdict(value), self.beside.get(check.value)))
        return rows


def count(results: list[Result]) -> Counter[str]:
    return Counter(row.status for result in results for row in result.rows())


def provenance(lab: Lab, suite: str, command: str) -> dict[str, str]:
    facts = dict(re.findall(r"(\S.*?)  +(.*)", lab.call("info")))
    facts = {name: fact for name, fact in facts.items() if not name.startswith("rank")}
    processors = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", processors.read_text()) if processors.exists() else None
    hardware = f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"
    return {
        "suite": suite,
        "command": command,
        "date": time.strftime("%Y-%m-%d"),
        **facts,
        "hardware": hardware,
        "system": platform.platform(),
    }


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def write_json(path: Path, results: list[Result], facts: dict[str, str]) -> None:
    checks = [
        {
            "name": r.check.name,
            "claim": r.check.claim,
            "paper": r.check.paper,
            "measured": _finite(r.measured),
            "tolerance": r.check.tolerance,
            "status": r.status,
            "known_miss": r.check.known_miss,
        }
        | ({"bettong": _finite(r.beside)} if "code" in facts else {})
        for result in results
        for r in result.rows()
    ]
    experiments = {
        result.experiment.name: {
            "values": {name: _finite(value) for name, value in result.outcome.values.items()} if result.outcome else {},
            "tables": [asdict(table) for table in result.outcome.tables] if result.outcome else [],
            "not_run": result.reason,
            "error": result.error,
            "ledger_residual": result.residual,
            "seconds": result.seconds,
            "commands": result.commands,
            "notices": result.notices,
        }
        for result in results
    }
    path.write_text(
        json.dumps(
            {"provenance": facts, "counts": count(results), "checks": checks, "experiments": experiments}, indent=1
        )
        + "\n"
    )


def write_junit(path: Path, results: list[Result]) -> None:
    root = ElementTree.Element("testsuites", name="bettong verify")
    for result in results:
        counts = count([result])
        totals = {
            "tests": counts.total(),
            "failures": counts["fail"],
            "skipped": counts["not run"] + counts["known miss"],
            "time": round(result.seconds, 1),
        }
        suite = ElementTree.SubElement(
            root, "testsuite", {key: str(n) for key, n in totals.items()}, name=result.experiment.name
        )
        for row in result.rows():
            case = ElementTree.SubElement(suite, "testcase", classname=result.experiment.name, name=row.check.value)
            if row.status == "fail":
                message = result.error or f"{row.check.claim}: {row.shown}, not {row.check.tolerance}"
                ElementTree.SubElement(case, "failure", message=re.sub(r"[\x00-\x1f]", " ", message))
            elif row.status == "known miss":
                ElementTree.SubElement(case, "skipped", message=f"known miss, {row.shown}: {row.check.known_miss}")
            elif row.status == "not run":
                ElementTree.SubElement(case, "skipped", message=result.reason or "not measured")
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
