from collections.abc import Sequence

from ._checks import Array
from .operators import Mesh

class SumError(OverflowError): ...

def exact_sum(terms: Array, /) -> float: ...
def deposit(density: Array, particles: Array, mesh: Mesh, /) -> None: ...
def accrete(
    gas: Array,
    sinks: Array,
    mesh: Mesh,
    dt: float,
    radius: int,
    gamma: float,
    sound_speed: float,
    ambient: int,
    has_faces: bool,
    /,
) -> None: ...
def explode(
    gas: Array,
    stars: Array,
    mesh: Mesh,
    energy: float,
    ejecta_mass: float,
    radius: int,
    scheme: int,
    resolved: int,
    heat: int,
    /,
) -> None: ...
def blow_winds(
    gas: Array, stars: Array, mesh: Mesh, dt: float, rate: float, speed: float, isothermal: bool, /
) -> None: ...
def launch_jets(
    gas: Array, sinks: Array, mesh: Mesh, dt: float, mass: float, speed: float, radius: int, isothermal: bool, /
) -> None: ...
def star(mass: float, /) -> tuple[float, float, float, bool, float, float]: ...
def riemann(x: Array, time: float, left: Sequence[float], right: Sequence[float], gamma: float, /) -> Array: ...
def sedov(r: Array, time: float, energy: float, density: float, gamma: float, /) -> Array: ...
def shu(r: Array, time: float, sound_speed: float, /) -> Array: ...
def bondi(r: Array, mass: float, sound_speed: float, density: float, /) -> Array: ...
