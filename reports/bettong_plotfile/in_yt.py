"""A snapshot in yt, whose reader of plotfiles knows no magnetic field, and guesses the gas law."""

import importlib
from collections.abc import Callable
from typing import Any

from .reading import Snapshot, Source, read_snapshot
from .units import K_B, M_H, MASS_PER_H, Array

Formula = Callable[[Callable[[str], Array]], Array]


def _gas_fields(snapshot: Snapshot) -> dict[str, tuple[str, Formula]]:
    """Those of yt's that follow from the run's own gas law, as functions of the fields in cgs."""
    law = snapshot.gas_law
    if "pressure" not in snapshot.all_fields or "density" not in snapshot.fields:
        return {}
    if "pressure" not in snapshot.fields and not law.sound_speed and "eint" not in snapshot.fields:
        return {}

    def pressure(get: Callable[[str], Array]) -> Array:
        if "pressure" in snapshot.fields:
            return get("pressure")
        return law.barotropic_pressure(get("density")) if law.sound_speed else (law.known_gamma() - 1) * get("eint")

    def thermal(get: Callable[[str], Array]) -> Array:
        return pressure(get) / (law.known_gamma() - 1)

    def particles(get: Callable[[str], Array]) -> Array:
        return pressure(get) / (K_B * get("temperature"))

    fields: dict[str, tuple[str, Formula]] = {
        "pressure": ("erg/cm**3", pressure),
        "thermal_energy_density": ("erg/cm**3", thermal),
        "specific_thermal_energy": ("erg/g", lambda get: thermal(get) / get("density")),
        "sound_speed": (
            "cm/s",
            lambda get: (law.adiabatic_index(get("density")) * pressure(get) / get("density")) ** 0.5,
        ),
        "H_nuclei_density": ("cm**-3", lambda get: get("density") / MASS_PER_H),
    }
    if "temperature" in snapshot.fields:
        fields["number_density"] = ("cm**-3", particles)
        fields["mean_molecular_weight"] = ("", lambda get: get("density") / (M_H * particles(get)))
    return fields


def _in_yts_form(units: str, formula: Formula) -> Callable[[Any, Any], Any]:
    def function(field: Any, data: Any) -> Any:
        return data.ds.arr(formula(lambda name: data["boxlib", name].d), units)

    return function


def load_in_yt(path: Source) -> Any:
    """As `yt.load`, for a snapshot or a run's last, with units for all fields, the run's gas law, and any field."""
    snapshot = read_snapshot(path)
    dataset = importlib.import_module("yt").load(str(snapshot.path))
    faces = [f"b{axis}{side}" for axis in "xyz" for side in ("", "_lower", "_upper")]
    known = [
        *((name, ("gauss", [f"magnetic_field_{name[1]}"] if len(name) == 2 else [], None)) for name in faces),
        *((name, ("erg/cm**3", [], None)) for name in ("eint", "eden_gas", "eden_conserved", "eden_gas_conserved")),
        *((name, ("erg/g", [], None)) for name in ("potential", "sink_potential")),
    ]
    reader = dataset._field_info_class

    def setup_fluid_fields(self: Any) -> None:
        for name, (units, formula) in _gas_fields(snapshot).items():
            self.add_field(("gas", name), _in_yts_form(units, formula), "cell", units=units, force_override=True)
        for axis in "xyz":
            if f"velocity_{axis}" in snapshot.fields:
                stored = _in_yts_form("cm/s", lambda get, axis=axis: get(f"velocity_{axis}"))  # type: ignore[misc]
                self.add_field(("gas", f"velocity_{axis}"), stored, "cell", units="cm/s", force_override=True)
        reader.setup_fluid_fields(self)

    members = {"known_other_fields": (*reader.known_other_fields, *known), "setup_fluid_fields": setup_fluid_fields}
    dataset._field_info_class = type("BettongFieldInfo", (reader,), members)
    return dataset
