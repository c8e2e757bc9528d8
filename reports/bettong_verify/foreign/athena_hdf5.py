"""Athena++'s .athdf files. They state neither gamma nor units."""

import importlib
from pathlib import Path

import numpy as np

from .meshes import Patch, join, shortest_within
from .output import Output


def read(path: Path) -> Output:
    with importlib.import_module("h5py").File(path) as file:
        facts = dict(file.attrs)
        if facts["Coordinates"].decode() != "cartesian":
            raise ValueError(f"its coordinates are {facts['Coordinates'].decode()}, not Cartesian.")
        values = np.concatenate([file[name.decode()][:] for name in facts["DatasetNames"]])
        edges = [file[f"x{n}f"][:] for n in (1, 2, 3)]
    if values.dtype.kind != "f":
        raise ValueError("its values are scaled to integers. Write them with data_format = f64.")
    names = [name.decode() for name in facts["VariableNames"]]
    patches = [
        Patch([along[block].astype(float) for along in edges], dict(zip(names, values[:, block], strict=True)))
        for block in range(values.shape[1])
    ]
    for along, root in zip(edges, (facts[f"RootGridX{n}"] for n in (1, 2, 3)), strict=True):
        if along.min() < root[0] - 0.5 * np.diff(along).min():
            raise ValueError("it holds ghost cells. Write it with ghost_zones = false.")
    rounding = float(np.finfo(edges[0].dtype).eps) / 2
    mesh, fields = join(patches, rounding)
    time = shortest_within(float(facts["Time"]), rounding * abs(float(facts["Time"])))
    output = Output(mesh, time=time, precision=max(float(np.finfo(values.dtype).eps) / 2, 2.0**-53))
    output.take(fields)
    return output
