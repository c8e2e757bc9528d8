"""Writes a plotfile as another AMReX code might."""

import itertools

import numpy as np

FORMATS = {
    "<f8": "((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1)))",
    ">f8": "((8, (64 11 52 0 1 12 0 1023)),(8, (1 2 3 4 5 6 7 8)))",
    "<f4": "((8, (32 8 23 0 1 9 0 127)),(4, (4 3 2 1)))",
}


def write_plotfile(path, fields, cuts=(0, 12), dtype="<f8", particles=None, time=0.5):
    """`fields` are [z, y, x] over the unit cube, cut at `cuts` on each axis. `particles` maps ids to x, y, z, mass."""
    n = cuts[-1]
    boxes = list(itertools.product(itertools.pairwise(cuts), repeat=3))
    texts = [f"(({x[0]},{y[0]},{z[0]}) ({x[1] - 1},{y[1] - 1},{z[1] - 1}) (0,0,0))" for z, y, x in boxes]
    (path / "Level_0").mkdir(parents=True)
    header = [
        "HyperCLaw-V1.1",
        len(fields),
        *fields,
        3,
        time,
        0,
        "0 0 0 ",
        "1 1 1 ",
        "",
        f"((0,0,0) ({n - 1},{n - 1},{n - 1}) (0,0,0)) ",
    ]
    header += ["7 ", f"{1 / n} " * 3, 0, 0, f"0 {len(boxes)} {time}", 7]
    header += [f"{low / n} {high / n}" for box in boxes for low, high in box[::-1]] + ["Level_0/Cell"]
    (path / "Header").write_text("".join(f"{line}\n" for line in header))
    lines = [1, 1, len(fields), 0, f"({len(boxes)} 0", *texts, ")", len(boxes)]
    for number, (box, text) in enumerate(zip(boxes, texts, strict=True)):
        with (path / f"Level_0/Cell_D_{number % 2:05}").open("ab") as file:
            lines.append(f"FabOnDisk: Cell_D_{number % 2:05} {file.tell()}")
            file.write(f"FAB {FORMATS[dtype]}{text} {len(fields)}\n".encode())
            for values in fields.values():
                file.write(values[tuple(slice(*span) for span in box)].astype(dtype).tobytes())
    (path / "Level_0/Cell_H").write_text("".join(f"{line}\n" for line in lines))
    if particles:
        (path / "stars/Level_0").mkdir(parents=True)
        version = "Version_Two_Dot_Zero_" + ("single" if dtype == "<f4" else "double")
        (path / "stars/Header").write_text(
            f"{version}\n3\n1\nmass\n0\n1\n{len(particles)}\n99\n0\n1\n0 {len(particles)} 0\n"
        )
        ids = np.array([[number, 0] for number in particles], "<i4")
        (path / "stars/Level_0/DATA_00000").write_bytes(
            ids.tobytes() + np.array(list(particles.values()), "<" + dtype[1:]).tobytes()
        )
    return path
