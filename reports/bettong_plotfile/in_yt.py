"""A snapshot in yt, whose reader of plotfiles knows no magnetic field."""

import importlib
import os
from typing import Any


def load_in_yt(path: str | os.PathLike[str]) -> Any:
    """As `yt.load`, with units for all fields, and with yt's magnetic fields where the snapshot has one."""
    dataset = importlib.import_module("yt").load(path)
    faces = [f"b{axis}{side}" for axis in "xyz" for side in ("", "_lower", "_upper")]
    known = [
        *((name, ("gauss", [f"magnetic_field_{name[1]}"] if len(name) == 2 else [], None)) for name in faces),
        *((name, ("erg/cm**3", [], None)) for name in ("eint", "eden_gas", "eden_conserved", "eden_gas_conserved")),
        *((name, ("erg/g", [], None)) for name in ("potential", "sink_potential")),
    ]
    reader = dataset._field_info_class
    dataset._field_info_class = type(
        "BettongFieldInfo", (reader,), {"known_other_fields": (*reader.known_other_fields, *known)}
    )
    return dataset
