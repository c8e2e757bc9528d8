"""Plotfiles of Quokka and other AMReX codes, in one to three dimensions, with their units and particles."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bettong_plotfile.reading import Array, Snapshot
from bettong_plotfile.units import G

from .amrex_particles import read_particles
from .meshes import Mesh
from .names import common_name
from .output import SINGLE, Output


def _text(path: Path) -> str:
    return path.read_text(errors="replace") if path.is_file() else ""


def can_read(path: Path, scalars: Sequence[str]) -> bool:
    """yt knows Nyx's comoving units, and the fields that it derives."""
    lines = _text(path / "Header").splitlines()
    return bool(lines) and not (path / "comoving_a").exists() and all(name in lines for name in scalars)


def _leaves(snapshot: Snapshot) -> tuple[Mesh, Array, bool]:
    """Also the values as [field, cell], and whether they were in single precision."""
    levels, indices, values = [], [], []
    above = np.empty((0, 2, 3), int)
    for level in reversed(range(snapshot.levels)):
        ratios = (snapshot.cells_on(level) // snapshot.cells)[: snapshot.dimensions]
        if np.ptp(ratios) or ratios[0] & (ratios[0] - 1):
            raise ValueError("its levels are not the same power of two apart along each axis.")
        boxes = []
        for block in snapshot.blocks(level):
            size = np.array(block.values.shape[:0:-1])
            is_leaf = np.ones(size[::-1], bool)
            for low, high in np.clip(above - block.first, 0, size):
                is_leaf[tuple(map(slice, low[::-1], high[::-1]))] = False
            indices.append(np.array(is_leaf.nonzero()[::-1]) + block.first[:, None])
            values.append(block.values[:, is_leaf])
            levels.append(np.full(is_leaf.sum(), int(math.log2(ratios[0]))))
            boxes.append([block.first, block.first + size])
        above = np.array(boxes) // (snapshot.cells_on(level) // snapshot.cells_on(max(level - 1, 0)))
    mesh = Mesh(snapshot.lower, snapshot.upper, snapshot.cells, np.concatenate(levels), np.hstack(indices))
    return mesh, np.hstack(values), values[0].itemsize == 4


def _use_stated_units(path: Path, output: Output) -> None:
    """Quokka states the size of its units in cgs, or its constants in their place."""
    stated = dict(re.findall(r"(\w+): *([^\s,{}]+)", _text(path / "metadata.yaml")))
    if "nan" in stated.get("unit_length", "").lower():
        constant = float(stated.get("G", G))
        output.notices.append(
            "it states constants in place of units."
            + f" Its G is {constant:g}, so gravity needs units in which that is Newton's constant."
            * (abs(constant / G - 1) > 1e-3)
        )
    elif "unit_length" in stated or "Written by Bettong" in _text(path / "job_info"):
        length, mass, time = (float(stated.get(f"unit_{kind}", 1)) for kind in ("length", "mass", "time"))
        output.units = length, mass, time
        output.rescale(output.units)
        if "temperature" in output.fields:
            output.fields["temperature"] *= float(stated.get("unit_temperature", 1))


def read(path: Path) -> Output:
    try:
        snapshot = Snapshot(path)
        mesh, values, is_single = _leaves(snapshot)
    except (ValueError, IndexError, OSError) as trouble:
        raise ValueError(f"{path}/Header: not a plotfile that can be read: {trouble}") from trouble
    job = dict(re.findall(r"^(?:\[\*\])? *([\w.]+) *= *(.*?) *$", _text(path / "job_info"), re.MULTILINE))
    gammas = [float(job[key]) for key in ("materials.gamma", "eos.eos_gamma", "eos_gamma") if key in job]
    output = Output(mesh, time=None if job.get("bettong.time") == "unknown" else snapshot.time)
    output.gamma = gammas[0] if gammas and not snapshot.gas_law.sound_speed else None
    output.precision = float(job.get("bettong.precision", SINGLE if is_single else output.precision))
    output.periodic = [word == "1" for word in job.get("Prob.lo_bc", "0 0 0").split()]
    output.is_radial = job.get("bettong.geometry") == "radial"
    if snapshot.coordinates != 0:
        output.is_radial = snapshot.coordinates == 2 and snapshot.dimensions == 1
        if not output.is_radial:
            raise ValueError("its coordinates are not Cartesian.")
    fields = dict(zip(snapshot.fields, values, strict=True))
    output.take(fields)
    if any(common_name(name) == ("bx", 1.0) for name in fields) and "Written by Bettong" not in _text(
        path / "job_info"
    ):
        output.notices.append("its field is taken in gauss, with a pressure of B^2 / 8 pi.")
    output.particles = read_particles(path, output.notices)
    _use_stated_units(path, output)
    return output
