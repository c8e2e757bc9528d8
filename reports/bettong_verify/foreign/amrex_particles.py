"""The particle sets of a plotfile, with the meanings that io/snapshot/foreign_particles.cpp gives them."""

from pathlib import Path

import numpy as np

from bettong_plotfile.reading import Array
from bettong_plotfile.writing import KINDS

from .names import common_name
from .output import NEVER, joined_particles

NEEDED = ["x", "y", "z", "mass", "vx", "vy", "vz"]
SPINS = ["spin_x", "spin_y", "spin_z"]
MOMENTA = [name for x in "xyz" for name in (f"{x}mom", f"momentum_{x}")]  # they follow from mass and velocity
KEPT = [*NEEDED, *SPINS, "id", "kind", "birth_mass", "birth_time", "explodes_at", "accretion_rate"]
OTHER_NAMES = {"mass_at_birth": "birth_mass", "mdot": "accretion_rate", "int_comp0": "evolution_stage"}
OTHER_NAMES |= {f"{start}{x}": f"spin_{x}" for start in ("L", "am") for x in "xyz"}
PROGENITOR, REMNANT, REMOVED = 1, 2, 4  # Quokka's stages of a star


def _ids(pairs: Array, is_packed: bool) -> Array:
    """The rank in the high half, and the id in the low."""
    first, second = pairs.astype(np.uint32).astype(np.int64).T
    if not is_packed:
        return np.asarray(first | second << 32)
    number = (first & 0x7FFFFFFF) << 8 | second >> 24
    return np.asarray(number & 0xFFFFFFFF | (second & 0xFFFFFF) << 32 | number >> 32 << 56)


def _read_set(folder: Path) -> dict[str, Array]:
    lines = iter((folder / "Header").read_text().splitlines())
    version, dimensions = next(lines), int(next(lines))
    reals = [*"xyz"[:dimensions], *(next(lines).strip() for _ in range(int(next(lines))))]
    integers = [next(lines).strip() for _ in range(int(next(lines)))]
    words = iter(map(int, " ".join(lines).split()))
    has_ids, total, _, finest = (next(words) for _ in range(4))
    width, kind = has_ids * (2 + len(integers)), np.dtype("<f4" if "_single" in version else "<f8")
    whole, values = [np.empty((0, width), np.int32)], [np.empty((0, len(reals)))]
    for level in np.repeat(np.arange(finest + 1), [next(words) for _ in range(finest + 1)]):
        number, count, offset = (next(words) for _ in range(3))
        if count:
            path = next(p for digits in (5, 4) if (p := folder / f"Level_{level}/DATA_{number:0{digits}}").exists())
            whole.append(np.fromfile(path, "<i4", count * width, offset=offset).reshape(count, width))
            values.append(
                np.fromfile(path, kind, count * len(reals), offset=offset + 4 * count * width).reshape(count, -1)
            )
    columns, labels = dict(zip(reals, np.vstack(values).T, strict=True)), np.vstack(whole)
    if not has_ids:
        return columns | {"id": np.arange(1, total + 1)}
    return columns | dict(zip(integers, labels.T[2:], strict=True)) | {"id": _ids(labels[:, :2], "Dot_One" in version)}


def _in_our_terms(name: str, stored: dict[str, Array]) -> dict[str, Array]:
    word = name.lower()
    is_population = "stellarpop" in word or name == "Test_particles"
    unnamed = NEEDED[3:] if is_population or "cic" in word or "sink" in word or name == "DM" else []
    if is_population:
        unnamed = [*unnamed, "birth_time", "death_time"]
    elif "sink" in word and sum(column.startswith("real_comp") for column in stored) == 8:
        unnamed = [*unnamed, "accretion_rate", *SPINS]
    names = OTHER_NAMES | {f"real_comp{n}": column for n, column in enumerate(unnamed)}
    columns = {}
    for column, values in stored.items():
        short = column.removeprefix("particle_")
        columns[names.get(short) or (common_name(short) or (short,))[0]] = values
    kind = "sink" if "sink" in word else "star" if is_population or "star" in word else "dark"
    columns.setdefault("kind", np.full(len(stored["id"]), KINDS.index(kind)))
    if (stage := columns.pop("evolution_stage", None)) is not None:
        columns["kind"] = np.where(stage == REMNANT, KINDS.index("remnant"), columns["kind"])
        columns["explodes_at"] = np.where(stage == PROGENITOR, columns.pop("death_time", NEVER), NEVER)
        columns = {column: values[stage != REMOVED] for column, values in columns.items()}
    return {column: values for column, values in columns.items() if column not in MOMENTA}


def read_particles(plotfile: Path, notices: list[str]) -> dict[str, Array]:
    """Ids gain 2^56 times the place of their set, as in a start from the plotfile."""
    sets = []
    stored = {header.parent.name: _read_set(header.parent) for header in sorted(plotfile.glob("*/Header"))}
    for place, name in enumerate(name for name in stored if len(stored[name]["id"])):
        columns = _in_our_terms(name, stored[name])
        if lacking := [column for column in NEEDED if column not in columns]:
            notices.append(f"the particles '{name}' have no {', '.join(lacking)}, and are left out.")
            continue
        kept = KEPT if (columns["kind"] == KINDS.index("sink")).any() else [n for n in KEPT if n not in SPINS]
        if unused := [column for column in columns if column not in kept]:
            notices.append(f"the columns {', '.join(unused)} of the particles '{name}' are left out.")
        sets.append(
            {column: columns[column] for column in kept if column in columns} | {"id": columns["id"] + (place << 56)}
        )
    return joined_particles(sets)
