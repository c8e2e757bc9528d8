"""The paper's supernova tests."""

from ..lab import Lab, NotRun, Run, Settings
from ..outcome import Curve, Figure, Outcome, Plot
from ..units import KM, MSUN, MYR


def terminal_momentum(run: Run) -> float:
    """In Msun km/s."""
    return float(run.summary["peak_radial_momentum"] / (MSUN * KM))


def medium(n_h: float) -> Settings:
    """The run lasts 11 shell-formation times of 4.4e4 n^-0.55 yr."""
    return {"initial.n_H": n_h, "time.stop": 0.5 * MYR * n_h**-0.55, "output.history_steps": 4}


def single(lab: Lab, densities: list[float], schemes: list[str], tabulated: bool = False) -> Outcome:
    cooling: Settings = {}
    if tabulated:
        if not lab.grackle_table:
            raise NotRun("needs --grackle-table")
        cooling = {"cooling.model": "grackle", "cooling.table": str(lab.grackle_table), "cooling.heating": 2e-26}
    expected = [2.8e5 * n**-0.17 for n in densities]
    momenta = [Curve("2.8e5 n^-0.17 ± 25%", densities, expected, "_--", True, band=0.25)]
    temperatures = []
    values = {}
    for scheme in schemes:
        runs = [
            lab.run("examples/supernova.toml", {**medium(n), **cooling, "supernova.scheme": scheme}) for n in densities
        ]
        label = "three regimes" if scheme == "regimes" else "thermal only"
        momenta.append(Curve(label, densities, [terminal_momentum(run) for run in runs], "o-"))
        temperatures.append(Curve(label, densities, [run.summary["peak_temperature"] for run in runs], "o-"))
        for n, run, fit in zip(densities, runs, expected, strict=True):
            values[f"{scheme}_{n:g}"] = terminal_momentum(run) / fit
    panels = [
        Plot("n_H [cm⁻³]", "terminal momentum [M☉ km/s]", momenta, "xy"),
        Plot("n_H [cm⁻³]", "peak temperature [K]", temperatures, "xy"),
    ]
    caption = "One supernova on cells of 4 pc. The regime is EJ below n_H = 0.22, ST up to 4.5, and MC above."
    return Outcome(values, [Figure("supernova_grackle" if tabulated else "supernova", caption, panels)])
