"""The particles of a yt dataset. RAMSES and Enzo keep several kinds in one set, and tell them apart by a column."""

from typing import Any

import numpy as np

from bettong_plotfile.reading import Array
from bettong_plotfile.writing import KINDS

from .output import joined_particles

DARK, STAR, SINK, REMNANT = range(4)
TRACER, CLOUD, UNKNOWN = -1, -2, -3
RAMSES_FAMILIES = {1: DARK, 2: STAR, 3: CLOUD, 4: DARK} | dict.fromkeys(range(-5, 1), TRACER)
ENZO_TYPES = {1: DARK, 2: STAR, 3: TRACER, 5: STAR, 6: REMNANT, 7: STAR, 8: SINK}
NAMES = {x: f"particle_position_{x}" for x in "xyz"} | {"mass": "particle_mass"}
NAMES |= {f"v{x}": f"particle_velocity_{x}" for x in "xyz"}
BIRTH_TIMES = ("particle_birth_time", "creation_time")
RATES = ("AccretionRate", "BH_real_accretion")


def in_cgs(values: Any) -> Array:
    return np.asarray(values.astype(float).in_cgs().d)


def _kinds(name: str, columns: dict[str, Any], is_ramses: bool) -> Array:
    count = len(columns["particle_mass"])
    named = next((n for n, word in enumerate(KINDS) if word in name.lower()), None)
    if named is not None:
        return np.full(count, named)
    for column, meanings in (("particle_family", RAMSES_FAMILIES), ("particle_type", ENZO_TYPES)):
        if column in columns:
            codes, places = np.unique(columns[column].d, return_inverse=True)
            return np.asarray(np.array([meanings.get(int(code), UNKNOWN) for code in codes])[places])
    is_born = next((columns[n].d != 0 for n in ("conformal_birth_time", *BIRTH_TIMES) if n in columns), False)
    is_cloud = is_ramses and "particle_index" in columns and columns["particle_index"].d < 0
    return np.broadcast_to(np.where(is_cloud, CLOUD, np.where(is_born, STAR, DARK)), count)


def _read_set(dataset: Any, data: Any, name: str, notices: list[str]) -> dict[str, Array]:
    known = [
        *NAMES.values(),
        *BIRTH_TIMES,
        *RATES,
        "conformal_birth_time",
        "particle_index",
        "particle_family",
        "particle_type",
    ]
    stored = {column: data[name, column] for column in known if (name, column) in dataset.derived_field_list}
    if any(column not in stored for column in NAMES.values()):
        notices.append(f"the particles '{name}' have no mass or no velocity, and are left out.")
        return {}
    columns = {ours: in_cgs(stored[theirs]) for ours, theirs in NAMES.items()}
    kinds = _kinds(name, stored, "ramses" in type(dataset).__name__.lower())
    columns["id"] = (
        stored["particle_index"].d.astype(np.int64) if "particle_index" in stored else np.full(len(kinds), -1)
    )
    columns["kind"] = np.where(kinds == UNKNOWN, DARK, kinds)
    for ours, candidates in (("birth_time", BIRTH_TIMES), ("accretion_rate", RATES)):
        for theirs in filter(stored.__contains__, candidates):
            columns[ours] = in_cgs(stored[theirs])
    is_massless = (columns["mass"] <= 0) & (columns["kind"] >= 0)
    for chosen, fate in (
        (kinds == TRACER, "are tracers, and are left out"),
        (kinds == CLOUD, "are the clouds that stand for sinks, and are left out"),
        (is_massless, "have no mass, and are left out"),
        (kinds == UNKNOWN, "are of a type that is not known, and become dark"),
        (kinds == STAR, "are stars, and get no time of explosion"),
    ):
        if chosen.any():
            notices.append(f"{chosen.sum()} of the particles '{name}' {fate}.")
    aliased = ("particle_identity", "particle_identifier", "identifier")
    if others := [n for kind, n in dataset.field_list if kind == name and n not in (*known, *aliased)]:
        notices.append(f"the particles '{name}' keep only what Bettong has a column for, of {', '.join(others)}.")
    return {column: values[(columns["kind"] >= 0) & ~is_massless] for column, values in columns.items()}


def read_particles(dataset: Any, data: Any, notices: list[str]) -> dict[str, Array]:
    first = NAMES["x"]
    names = [n for n in dataset.particle_types_raw if (n, first) in dataset.derived_field_list and data[n, first].size]
    joined = joined_particles([columns for name in names if (columns := _read_set(dataset, data, name, notices))])
    if joined and (np.any(joined["id"] < 0) or len(np.unique(joined["id"])) < len(joined["id"])):
        notices.append("the particles have no ids of their own, and are numbered from 1.")
        joined["id"] = np.arange(1, len(joined["id"]) + 1)
    return joined
