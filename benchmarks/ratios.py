"""Bettong against itself: each target of docs/performance.md as a ratio of medians, taken in one run."""

import argparse
import math
import os
import random
import statistics
import tarfile
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from measure import PROGRAM, ROOT, cube, medians, rate, run, seconds, show

HYDRO = "benchmarks/hydro.toml"
GRAVITY = "benchmarks/gravity.toml"
PARTICLES = "benchmarks/particles.toml"
FEEDBACK = "benchmarks/feedback.toml"
LEVELS = "mesh.refine=[{level=3,lower=[-0.0625,-0.0625,-0.0625],upper=[0.0625,0.0625,0.0625]}]"


def ratio(repeats: int, above: Callable[[], float], below: Callable[[], float]) -> float:
    values = medians(repeats, {"above": above, "below": below})
    return values["above"] / values["below"]


def over_hydro(repeats: int, trial: Callable[[], Any], *stages: str) -> float:
    summaries = [trial() for _ in range(repeats)]
    return statistics.median(seconds(summary, *stages) / seconds(summary, "hydro") for summary in summaries)


def rate_of(trial: Callable[..., Any], **options: Any) -> float:
    return rate(trial(**options))


def two_at_once(trial: Callable[[], Any], pairs: list[list[float]]) -> float:
    with ThreadPoolExecutor() as pool:
        pairs.append(list(pool.map(rate_of, (trial, trial))))
    return sum(pairs[-1])


def scaling(repeats: int) -> None:
    """Ranks have equal shares and so keep the pace of the slower core, which the last line of each size allows for."""
    for cells, steps in ((64, 60), (128, 10)):
        trial = partial(run, HYDRO, cube(cells), f"time.max_steps={steps}")
        pairs: list[list[float]] = []
        rates = medians(
            repeats,
            {
                "apart": partial(two_at_once, trial, pairs),
                "ranks": partial(rate_of, trial, ranks=2),
                "threads": partial(rate_of, trial, threads=2),
            },
        )
        for name in ("ranks", "threads"):
            show(
                f"{cells}^3: two {name} over two independent runs at once", rates[name] / rates["apart"], "at least 0.9"
            )
        slower = statistics.median(map(min, pairs))
        show(f"{cells}^3: two ranks over twice the slower of those runs", rates["ranks"] / (2 * slower))


def size(repeats: int) -> None:
    large = partial(run, HYDRO, cube(256), "time.max_steps=10")  # the first step also touches the work arrays
    show(
        "Time per cell at 256^3 over 64^3",
        ratio(repeats, lambda: rate(run(HYDRO)), lambda: rate(large())),
        "at most 1.2",
    )


def cooling(repeats: int) -> None:
    show(
        "The supernova example's whole step over its hydro",
        over_hydro(repeats, partial(run, "examples/supernova.toml")),
        "at most 1.5",
    )


def gravity(repeats: int) -> None:
    for boundary in ("periodic", "outflow"):
        trial = partial(run, GRAVITY, f"mesh.boundary={boundary}")
        show(f"Poisson solve over hydro, warm start, {boundary}", over_hydro(repeats, trial, "gravity"), "at most 1")
        show(
            f"Poisson solve and kicks over hydro, {boundary}",
            over_hydro(repeats, trial, "gravity", "kick"),
            "at most 1.5",
        )


def faces(repeats: int) -> None:
    def solve_time(boundary: str, cells: int) -> float:
        return seconds(run(GRAVITY, f"mesh.boundary={boundary}", cube(cells), "time.max_steps=8"), "gravity")

    kinds = {"Isolated": ("diode", "at most 1.5"), "Tall": ('["periodic","periodic","diode"]', "")}
    for (name, (boundary, target)), cells in product(kinds.items(), (64, 128)):
        value = ratio(repeats, partial(solve_time, boundary, cells), partial(solve_time, "periodic", cells))
        show(f"{name} over periodic Poisson solve on {cells}^3", value, target)


def sinks(repeats: int) -> None:
    """A tenth of the cloud's mass, in its middle."""
    dice = random.Random(1)

    def vector(size: float) -> list[float]:
        return [dice.gauss(0, size) for _ in range(3)]

    rows = ",".join(f"{{kind='sink',mass=1e4,position={vector(0.08)},velocity={vector(0.7)}}}" for _ in range(100))

    stages = ("gravity", "kick", "drift", "time_step")
    for boundary in ("periodic", "diode"):
        trial = partial(run, GRAVITY, f"mesh.boundary={boundary}")
        pairs = [(trial(), trial(f"particle=[{rows}]")) for _ in range(repeats)]
        extra = [(seconds(more, *stages) - seconds(bare, *stages)) / seconds(bare, "gravity") for bare, more in pairs]
        show(
            f"What 100 sinks add to gravity, over one Poisson solve, {boundary}", statistics.median(extra), "at most 1"
        )


def _write_cluster(path: Path, count: int) -> None:
    """A Plummer sphere with G M = 1 and a radius of 1, cut at 10. The velocities are Gaussian."""
    dice = random.Random(count)
    rows = ["kind,x,y,z,vx,vy,vz,mass"]
    for _ in range(count):
        radius = (dice.uniform(1e-9, 0.985) ** (-2 / 3) - 1) ** -0.5
        towards = [dice.gauss(0, 1) for _ in range(3)]
        position = [radius * x / math.hypot(*towards) for x in towards]
        velocity = [dice.gauss(0, (6 * math.hypot(1, radius)) ** -0.5) for _ in range(3)]
        rows.append(",".join(map(str, ["sink", *position, *velocity, 1 / (6.6743e-8 * count)])))
    path.write_text("\n".join(rows))


def many_sinks(repeats: int) -> None:
    keys = [cube(64), "mesh.lower=[-16,-16,-16]", "mesh.upper=[16,16,16]", "mesh.block=16", "particle=[]"]
    keys += ["sink.softening=0.2", "sink.kernel_radius=2", "time.max_steps=2", "time.max_dt=0.05", "audit.every=0"]
    orbits, steps = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for count in (1000, 10000, 100000):
            _write_cluster(Path(folder) / "sinks.csv", count)
            summaries = [
                run("examples/binary.toml", *keys, f"particles.file={folder}/sinks.csv") for _ in range(repeats)
            ]
            orbits[count] = statistics.median(seconds(summary, "drift") for summary in summaries)
            steps[count] = statistics.median(map(seconds, summaries))
    for fewer, more in pairwise(orbits):
        show(f"{more} sinks over {fewer}, the orbits alone", orbits[more] / orbits[fewer], "under 20")
        show(f"{more} sinks over {fewer}, whole steps", steps[more] / steps[fewer], "under 20")


def levels(repeats: int) -> None:
    small = ["mesh.block=16", "time.max_steps=8"]
    nested = partial(run, HYDRO, *small, LEVELS, "initial.radius_cells=51.2")
    show(
        "Rate per leaf cell on 4 levels over a uniform mesh's",
        ratio(repeats, lambda: rate(nested()), lambda: rate(run(HYDRO, *small))),
        "at least 0.6",
    )


def one_particle(repeats: int) -> None:
    large = [cube(128), "time.max_steps=2"]
    sink = "particle=[{kind='sink',position=[0,0,0],mass=1}]"
    show(
        "One sink on 128^3 over hydro",
        over_hydro(repeats, partial(run, HYDRO, *large, sink), "accretion"),
        "under 0.01",
    )
    star = partial(run, "examples/supernova.toml", cube(128), "time.max_steps=1")
    show("One supernova on 128^3 over hydro", over_hydro(repeats, star, "supernovae"), "under 0.01")


def deposit(repeats: int) -> None:
    for name, changes in {"even": [], "clustered": ["initial.radius=0.05"]}.items():

        def deposit_time(mode: str, changes: list[str] = changes) -> float:
            return seconds(run(PARTICLES, f"sum.mode={mode}", *changes), "gravity")

        show(
            f"Exact over atomic deposit, 1e7 particles, {name}",
            ratio(repeats, partial(deposit_time, "exact"), partial(deposit_time, "atomic")),
            "at most 1.5",
        )


def galaxy(repeats: int) -> None:
    def step_time(mode: str) -> float:
        return seconds(run("examples/galaxy.toml", "time.max_steps=12", f"sum.mode={mode}"))

    show(
        "Galaxy step, exact over atomic",
        ratio(repeats, partial(step_time, "exact"), partial(step_time, "atomic")),
        "at most 1.02",
    )


def _sources(what: str, count: int, *more: str) -> list[str]:
    draw = random.Random(1)
    kind = 'kind="sink",spin=[1,2,3]' if what == "jets" else 'kind="star",age=0'
    places = [[draw.uniform(0, 64) * 3.086e18 for _ in range(3)] for _ in range(count)]
    particles = ",".join(f'{{{kind},mass="40 Msun",position={place}}}' for place in places)
    return [f"{what}.enabled=true", f"particle=[{particles}]", *more]


def feedback(repeats: int) -> None:
    for what, block in product(("winds", "jets"), (32, 16)):
        trial = partial(run, FEEDBACK, *_sources(what, 100, f"mesh.block={block}"))
        show(
            f"100 sources of {what} over hydro, in blocks of {block}", over_hydro(repeats, trial, what), "5% of a step"
        )


def radiation(repeats: int) -> None:
    """Steps of one length take 10 or 30 substeps, so the difference is the cost of 20."""

    def stage(stars: int, substeps: int, *more: str) -> float:
        speed = 0.999 * substeps * 0.3 * 3.086e18 / 3e11
        keys = _sources("radiation", stars, "time.max_dt=3e11", f"radiation.light_speed={speed}", *more)
        return over_hydro(repeats, partial(run, FEEDBACK, *keys), "radiation")

    lit = ("radiation.cross_section=0", "radiation.force=true", "time.max_steps=40")
    dark = ("radiation.dust=1e-14", "mesh.block=16")
    show("a substep in lit gas over hydro", (stage(100, 30, *lit) - stage(100, 10, *lit)) / 20, "0.1")
    show("the same with one lit block of 64", (stage(1, 30, *dark) - stage(1, 10, *dark)) / 20, "almost nothing")
    show("the stage with no source over hydro", stage(0, 1), "")


def memory(_repeats: int) -> None:
    uniform = run(HYDRO, cube(128), "time.max_steps=2")
    show("Bytes per cell at 128^3", uniform["peak_memory"] / uniform["leaf_cells"], "at most 350")
    field = ["gas.magnetic=true", "initial.magnetic_field=[1e-3,0,0]"]
    for name, changes, most in (("gravity", [], 400), ("gravity and a field", field, 600)):
        nested = run(GRAVITY, "mesh.block=16", LEVELS, "time.max_steps=2", *changes)
        show(
            f"Bytes per leaf cell on 4 levels with {name}",
            nested["peak_memory"] / nested["leaf_cells"],
            f"under {most}",
        )
    one, few, many = (run(PARTICLES, f"initial.count={count}", "time.max_steps=2") for count in (1, 10**6, 10**7))
    growth: dict[str, Callable[[Any], float]] = {
        "memory": lambda s: s["peak_memory"] - one["peak_memory"],
        "time": lambda s: seconds(s) - seconds(one),
    }
    show("Bytes per particle", growth["memory"](many) / 1e7, "at most 200")
    for name, cost in growth.items():
        show(f"Particle {name} of 1e7 particles over 1e6", cost(many) / cost(few), "at most 12")


def audit(repeats: int) -> None:
    """Over the first 200 steps, which have two audits."""
    for name in ("cloud", "galaxy"):
        summaries = [run(f"examples/{name}.toml", "time.max_steps=200") for _ in range(repeats)]
        share = statistics.median(summary["audit"]["seconds"] / seconds(summary) for summary in summaries)
        show(f"The audit's share of the {name}'s steps", share, "at most 0.01")


def edition(repeats: int) -> None:
    """The examples are edition 1's own, and run as a user runs them, with their history and the audit."""
    cache = Path(
        os.environ.get("BETTONG_CACHE", Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "bettong"))
    )
    first = cache / "bin/bettong-edition-1"
    if not first.exists():
        print("The edition benchmark needs scripts/build --edition 1.")
        return

    def speed(case: list[str], program: Path) -> float:
        return float(run(*case, program=program, history=True)["cell_updates_per_second"])

    with (
        tempfile.TemporaryDirectory() as folder,
        tarfile.open(ROOT / "tests/fixtures/edition-1/programs.tar.xz") as files,
    ):
        files.extractall(folder)
        cases = {
            "hydro in blocks of 32^3": [HYDRO],
            "hydro in blocks of 16^3": [HYDRO, "mesh.block=16"],
            "the cloud, before its first sink": [f"{folder}/examples/cloud.toml", "time.max_steps=50"],
            "the whole cloud": [f"{folder}/examples/cloud.toml"],
            "the galaxy's first 100 steps": [f"{folder}/examples/galaxy.toml", "time.max_steps=100"],
        }
        for name, case in cases.items():
            value = ratio(repeats, partial(speed, case, PROGRAM), partial(speed, case, first))
            show(f"Rate over edition 1's: {name}", value, "" if case[0] == HYDRO else "at least 1.3")


BENCHMARKS = {
    f.__name__: f
    for f in (
        scaling,
        size,
        cooling,
        gravity,
        faces,
        sinks,
        many_sinks,
        levels,
        one_particle,
        deposit,
        galaxy,
        feedback,
        radiation,
        memory,
        audit,
        edition,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}; by default all")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"unknown benchmark: {', '.join(unknown)}")
    for chosen in arguments.names or BENCHMARKS:
        BENCHMARKS[chosen](arguments.repeats)
