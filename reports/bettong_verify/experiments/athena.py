"""One magnetised blast in Bettong and in Athena++, from the same cells."""

import shutil

import numpy as np

from bettong_plotfile import Grid, write_plotfile
from bettong_plotfile.reading import Block

from ..athena import choose
from ..lab import Lab, RunFailed
from ..outcome import Figure, Outcome, Picture, Table
from ..snapshot import Array
from .magnetic import BOX, CONSERVED, ROOT_4PI, gauss


def _in_athena(lab: Lab, cells: int, until: float) -> list[Array]:
    """The conserved variables at the start and at the end, as [variable, z, y, x]."""
    peer = choose(lab.athena_builds(), needs_field=True)
    folder = lab.work / "athena"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    axes = "".join(f"nx{n}={cells}\nx{n}min=-0.5\nx{n}max=0.5\nix{n}_bc=periodic\nox{n}_bc=periodic\n" for n in "123")
    (folder / "input").write_text(
        f"<job>\nproblem_id=blast\n<mesh>\n{axes}<time>\ncfl_number=0.3\ntlim={until}\nintegrator=rk2\nxorder=3\n"
        f"<hydro>\ngamma={5 / 3}\n<problem>\npamb=0.1\nprat=100\nradius=0.1\nb0=1\nangle=45\n"
        f"<output1>\nfile_type=tab\nvariable=cons\ndt={until}\ndata_format=%24.16e\n"
    )
    printed = peer.call(folder, "-i", "input")
    tables = [np.loadtxt(path).T for path in sorted(folder.glob("*.tab"))]
    if len(tables) < 2 or len(tables[0]) != 14:
        raise RunFailed(f"{peer.program} gave no magnetised blast: {printed[-500:]}")
    return [table[[6, 8, 9, 10, 7, 11, 12, 13]].reshape(8, cells, cells, cells) for table in (tables[0], tables[-1])]


def _compare(lab: Lab, cells: int, until: float) -> tuple[dict[str, float], Figure]:
    """The L1 differences, over the change since the start."""
    first, theirs = _in_athena(lab, cells, until)
    gas = first[:5].copy()
    gas[4] -= 0.5
    start, corner = lab.work / "athena/start", np.full(3, 0.5)
    write_plotfile(start, CONSERVED[:5], Grid(-corner, corner, np.full(3, cells)), [Block(0, np.zeros(3, int), gas)])
    keys = {"mesh.cells": [cells] * 3, "mesh.block": 16, "initial.problem": "snapshot", "initial.file": str(start)}
    snapshot = lab.run(
        BOX, {**keys, "initial.magnetic_field": gauss(first[5:, 0, 0, 0]), "time.stop": until}
    ).snapshot()
    ours = np.array([snapshot.root(name) / (ROOT_4PI if name[0] == "b" else 1) for name in CONSERVED])
    parts = {"density": slice(0, 1), "momentum": slice(1, 4), "energy": slice(4, 5), "field": slice(5, 8)}
    values = {name: np.abs(ours - theirs)[n].sum() / np.abs(theirs - first)[n].sum() for name, n in parts.items()}
    panels = [
        Picture("x [cm]", "y [cm]", "density [g/cm³]", state[0, cells // 2], (-0.5, 0.5, -0.5, 0.5), title=name)
        for name, state in {"Bettong": ours, "Athena++": theirs}.items()
    ]
    return values, Figure("athena", f"A blast at beta = 0.2 on {cells}^3 cells, at t = {until} s.", panels)


def blast(lab: Lab, cells: list[int], until: float) -> Outcome:
    """Each mesh is compared with that of half its cells, if there is one."""
    found = {n: _compare(lab, n, until) for n in cells}
    gaps = {n: own for n, (own, _) in found.items()}
    rows: list[list[str | float]] = [[name, *(gaps[n][name] for n in cells)] for name in gaps[cells[0]]]
    table = Table(
        "L1 difference from Athena++, over the change since the start.", ["", *map("{}^3".format, cells)], rows
    )
    values = {f"{name}_{n}": gaps[n][name] / gaps[n // 2][name] for n in cells if n // 2 in gaps for name in gaps[n]}
    return Outcome(values, [found[cells[-1]][1]], [table])
