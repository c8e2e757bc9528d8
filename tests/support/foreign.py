"""Writes a plotfile as another AMReX code might."""

import itertools

import numpy as np

FORMATS = {
    "<f8": "((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1)))",
    ">f8": "((8, (64 11 52 0 1 12 0 1023)),(8, (1 2 3 4 5 6 7 8)))",
    "<f4": "((8, (32 8 23 0 1 9 0 127)),(4, (4 3 2 1)))",
}


def box_text(corners):
    return "(({},{},{}) ({},{},{}) (0,0,0))".format(*corners[0], *(corners[1] - 1))


def add_quokka_set(path, name, rows, stages=None, packed=False):
    """`rows` maps (id, rank) to x, y, z and the reals, which have no names."""
    (path / name / "Level_0").mkdir(parents=True)
    reals = [f"real_comp{n}" for n in range(len(next(iter(rows.values()))) - 3)]
    header = [f"Version_Two_Dot_{'One' if packed else 'Zero'}_double", 3, len(reals), *reals]
    header += [*([1, "int_comp0"] if stages else [0]), 1, len(rows), 99, 0, 1, f"0 {len(rows)} 0"]
    (path / name / "Header").write_text("".join(f"{line}\n" for line in header))
    labels = [divmod(1 << 63 | number << 24 | rank, 1 << 32) if packed else (number, rank) for number, rank in rows]
    integers = np.column_stack([labels, stages] if stages else [labels]).astype("<u4")
    (path / name / "Level_0/DATA_00000").write_bytes(integers.tobytes() + np.array([*rows.values()], "<f8").tobytes())


def write_plotfile(path, fields, cuts=(0, 12), dtype="<f8", particles=None, time=0.5, first=0):
    """`fields` are [z, y, x] over the unit cube, cut at `cuts` on each axis. `particles` maps ids to x, y, z, mass."""
    n = cuts[-1]
    boxes = list(itertools.product(itertools.pairwise(cuts), repeat=3))
    texts = [box_text(np.transpose(box[::-1]) + first) for box in boxes]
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
        box_text(np.array([[0] * 3, [n] * 3]) + first) + " ",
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
