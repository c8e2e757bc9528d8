"""Reads checks.toml, where every experiment's size and every tolerance stands, and judges values by it."""

import importlib
import math
import tomllib
from dataclasses import dataclass, field
from typing import Any

from .lab import ROOT
from .outcome import Outcome

SUITES = ("quick", "full")
# The file that declares experiments, by the package of their functions.
FILES = {"experiments": "checks.toml", "referee": "referee.toml"}


@dataclass
class Check:
    experiment: str
    value: str
    claim: str
    paper: str = ""
    least: float = -math.inf
    most: float = math.inf
    target: float | None = None
    within: float = 0  # relative to the target
    known_miss: str = ""  # the cause, if the code is known to miss the limit
    reached: float = math.nan  # then a value beyond this still fails

    @property
    def name(self) -> str:
        return f"{self.experiment}/{self.value}"

    def accepts(self, measured: float) -> bool:
        if self.target is not None:
            return abs(measured - self.target) <= self.within * abs(self.target)
        return self.least <= measured <= self.most

    def verdict(self, measured: float) -> str:
        if self.accepts(measured):
            return "pass"
        least, most = (self.least, self.most) if self.target is None else (self.target, self.target)
        is_no_worse = most < measured <= self.reached or self.reached <= measured < least
        return "known miss" if self.known_miss and is_no_worse else "fail"

    @property
    def tolerance(self) -> str:
        if self.target is not None:
            return f"{self.target:g} ± {100 * self.within:g}%" if self.within else f"= {self.target:g}"
        if math.isinf(self.least):
            return f"≤ {self.most:g}"
        return f"≥ {self.least:g}" if math.isinf(self.most) else f"{self.least:g} to {self.most:g}"


@dataclass
class Experiment:
    name: str
    title: str
    group: str
    function: str  # module.function in its package
    parameters: dict[str, Any] | None  # None: not part of this suite
    checks: list[Check] = field(default_factory=list)
    subject: str = ""  # its line of the report
    package: str = "experiments"

    def perform(self, lab: object) -> Outcome:
        """With a Lab, or for the referee's experiments a Code."""
        module, function = self.function.split(".")
        perform = getattr(importlib.import_module(f"{__package__}.{self.package}.{module}"), function)
        outcome: Outcome = perform(lab, **(self.parameters or {}))
        return outcome


def _expand(name: str, title: str, declared: dict[str, Any]) -> list[Check]:
    """A check with `each` stands for one check per row, whose items fill its {placeholders} or replace its keys."""
    checks = []
    for row in declared.get("each", [{}]):
        keys = {key: row.get(key, declared.get(key)) for key in Check.__dataclass_fields__}
        filled: dict[str, Any] = {
            key: item.format(title=title, **row) if isinstance(item, str) else item
            for key, item in keys.items()
            if item is not None
        }
        checks.append(Check(experiment=name, **filled))
    return checks


def load(suite: str, package: str = "experiments") -> list[Experiment]:
    """Every experiment. One that the suite leaves out keeps its checks, to be shown as not run."""
    experiments = []
    tables = tomllib.loads((ROOT / "reports" / FILES[package]).read_text(encoding="utf-8"))
    shared = tables.pop("every")
    for name, declared in tables.items():
        included = suite in declared.get("suites", SUITES)
        parameters = declared.get("parameters", {}) | declared.get(suite, {}) if included else None
        experiment = Experiment(name, declared["title"], declared["group"], declared["function"], parameters)
        experiment.subject, experiment.package = declared.get("subject", experiment.title), package
        for check in declared.get("check", []) + shared.get(experiment.function, []):
            if suite in check.get("suites", SUITES):
                experiment.checks += _expand(name, experiment.title, check)
        experiments.append(experiment)
    return experiments
