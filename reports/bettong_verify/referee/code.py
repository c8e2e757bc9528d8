"""A code under test: given initial conditions, it gives the gas at their end."""

import shutil
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import foreign
from ..initial import FROM_FILE, write_start
from ..lab import Lab, NotRun, Run, RunFailed, Settings
from ..snapshot import Array, Snapshot
from .adapter import Adapter
from .flow import Flow, flow_of, read_result


@dataclass
class Trial:
    start: Flow
    end: Flow


def _case_of(start: Snapshot) -> dict[str, Any]:
    return tomllib.loads((start.path / "case.toml").read_text())


def features_of(start: Snapshot) -> set[str]:
    case, kinds = _case_of(start), start.particles.get("kind", np.array([]))
    needs = {
        "magnetic": case["gas"]["magnetic"],
        "isothermal": "sound_speed" in case["gas"],
        "gravity": case["gravity"]["sources"] != "none" or case["gravity"]["external"]["shape"] != "none",
        "refinement": start.levels > 1 or case["refinement"]["max_level"] > 0,
        "cooling": case["cooling"]["model"] != "none",
        "sinks": case["sink"]["create"] or (kinds == 2).any(),
        "supernovae": (kinds == 1).any(),
    }
    return {name for name, is_needed in needs.items() if is_needed}


@dataclass
class Code:
    """The adapter's code, or with `is_bettong` Bettong on the same cases."""

    lab: Lab
    adapter: Adapter
    experiment: str
    is_bettong: bool = False
    notices: dict[str, None] = field(default_factory=dict)
    calls: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return "Bettong" if self.is_bettong else self.adapter.name

    def has(self, feature: str) -> bool:
        return feature in self.adapter.features

    def lacks(self, features: Sequence[str]) -> str:
        return f"{self.adapter.name} does not declare {', '.join(features)}"

    def advance(self, case: str, keys: Settings, ranks: int = 1, is_repeat: bool = False) -> Trial:
        """Raises NotRun if the case needs a feature that the adapter does not declare."""
        keys = {**keys, "output.slice": False}
        needed = features_of(self.lab.run(case, {**keys, "time.max_steps": 0}).snapshot())
        if missing := sorted(needed - self.adapter.features):
            raise NotRun(self.lacks(missing))
        if self.is_bettong:
            ours = self.lab.run(case, {**keys, "output.keep": 1} if is_repeat else keys, ranks=ranks)
        else:
            ours = self.lab.run(case, keys)
        start = ours.snapshot(0)
        first = flow_of(foreign.read(start.path), start)
        if self.is_bettong:
            return Trial(first, flow_of(foreign.read(ours.folder), start))
        return Trial(first, self._through_adapter(ours, first, ranks))

    def advance_cells(self, fields: Mapping[str, Array], keys: Settings, side: float = 1) -> Trial:
        return self.advance(FROM_FILE, {"initial.file": str(write_start(self.lab, fields, side)), **keys})

    def _through_adapter(self, ours: Run, first: Flow, ranks: int) -> Flow:
        """Nothing is reused, because the code behind an adapter may have changed."""
        folder = self.lab.work.parent / "code" / f"{self.experiment}-{len(self.calls) + 1}"
        shutil.rmtree(folder, ignore_errors=True)
        start, out = ours.snapshot(0), folder / "out"
        out.mkdir(parents=True)
        shutil.copytree(start.path, folder / "start")
        self.calls.append(f"BETTONG_RANKS={ranks} {self.adapter.text} {folder / 'start'} {out}")
        self.lab.on_run(self.calls[-1])
        self.adapter.advance(folder / "start", out, ours.summary["timers"]["total"], ranks)
        try:
            output = read_result(out, _case_of(start)["time"]["stop"])
            for axis in np.flatnonzero(output.mesh.is_flat):
                if np.ptp(first.conserved, axis + 1).any():
                    raise ValueError(f"it leaves out {'xyz'[axis]}, along which START varies.")
            last = flow_of(output, start)
            sizes = np.abs(first.conserved).max((1, 2, 3), keepdims=True)
            if np.all(np.abs(last.conserved - first.conserved) <= 8 * last.precision * sizes):
                raise ValueError("its gas is that of START, to the precision of its numbers.")
        except ValueError as trouble:
            raise RunFailed(f"{out}: {trouble}") from trouble
        self.notices |= dict.fromkeys(text for text in output.notices if "left out" in text or "zero" in text)
        return last
