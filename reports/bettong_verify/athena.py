"""Runs Athena++ from given cells. They pass through its restart files, so any build of its blast serves."""

import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .lab import NotRun, RunFailed
from .snapshot import Array


@dataclass
class Athena:
    program: Path

    def call(self, folder: Path, *arguments: str) -> str:
        command = [str(self.program.resolve()), *arguments]
        try:
            return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stdout
        except OSError as error:
            raise RunFailed(str(error)) from error

    @cached_property
    def configuration(self) -> dict[str, str]:
        found = dict(re.findall(r"^ *(\S.*?): +(\S+)", self.call(Path(), "-c"), re.MULTILINE))
        if found.get("Problem generator") != "blast":
            raise RunFailed(f"{self.program} is not Athena++ configured with --prob blast.")
        return found

    @property
    def is_magnetic(self) -> bool:
        return self.configuration["Magnetic fields"] == "ON"

    def _cells_in(self, restart: Path, cells: int) -> Array:
        """The file ends with its one block: the gas and then any field, both with ghost cells."""
        ghosts = int(self.configuration["Number of ghost cells"])
        padded, inner = cells + 2 * ghosts, slice(ghosts, -ghosts)
        offset = restart.stat().st_size - 8 * (5 * padded**3 + 3 * (padded + 1) * padded**2 * self.is_magnetic)
        return np.memmap(restart, float, "r+", offset, (5, padded, padded, padded))[:, inner, inner, inner]

    def evolve(
        self, folder: Path, gas: Array, side: float, walls: bool, gamma: float, until: float, scheme: str
    ) -> tuple[Array, float]:
        """`gas` is the density, three momenta and the energy, as [field, z, y, x]. Returns it, and the CPU seconds."""
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        cells, ends = gas.shape[1], "reflecting" if walls else "periodic"
        axes = "".join(f"nx{n}={cells}\nx{n}min=0\nx{n}max={side}\nix{n}_bc={ends}\nox{n}_bc={ends}\n" for n in "123")
        # The hottest gas, everywhere, makes the first time step short enough for the cells that replace it.
        hottest = (gamma - 1) * (gas[4] / gas[0]).max()
        (folder / "input").write_text(
            f"<job>\nproblem_id=run\n<mesh>\n{axes}<time>\ncfl_number=0.3\ntlim={until}\nnlim=0\n{scheme}\n"
            f"<hydro>\ngamma={gamma}\n<problem>\npamb={hottest}\nprat=1\nradius=0\nb0=0\nangle=0\n"
            f"<output1>\nfile_type=rst\ndt={2 * until}\n"
        )
        printed, restart = self.call(folder, "-i", "input"), folder / "run.00000.rst"
        if not restart.exists():
            raise RunFailed(f"{self.program} wrote no restart file: {printed[-500:]}")
        self._cells_in(restart, cells)[:] = gas
        (folder / "run.final.rst").unlink(missing_ok=True)
        printed = self.call(folder, "-r", restart.name, "time/nlim=100000")
        seconds = re.search(r"cpu time used *= *(\S+)", printed)
        if not seconds or "on time limit" not in printed:
            return np.full(gas.shape, np.nan), np.nan
        return np.array(self._cells_in(folder / "run.final.rst", cells)), float(seconds[1])


def choose(programs: Sequence[Path], needs_field: bool) -> Athena:
    """Gas alone takes a build without a field if there is one, because that is faster."""
    builds = sorted(map(Athena, programs), key=lambda build: build.is_magnetic != needs_field)
    if not builds or (needs_field and not builds[0].is_magnetic):
        raise NotRun("needs --athena" + " with a build that has a magnetic field" * bool(builds))
    return builds[0]
