"""`bettong study`: has a case converged, and what are its error bars?"""

import argparse
import json
import os
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .lab import ROOT, RunFailed
from .studies import layouts, quantities, writing
from .studies.ladder import Ladder
from .studies.running import Launcher, Runner
from .units import TIMES


def _cells(text: str) -> list[int]:
    words = [word.strip() for word in text.split(",")]
    if not all(word.isdigit() for word in words) or len(set(map(int, words))) < 3:
        raise argparse.ArgumentTypeError("give three or more different numbers of cells, such as 16,32,64")
    return sorted(set(map(int, words)))


def _count(text: str) -> int:
    if not text.isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError("give a whole number, at least 1")
    return int(text)


def _variation(text: str) -> tuple[str, list[str]]:
    """Commas within brackets or quotes belong to a value."""
    key, _, values = text.partition("=")
    found = [value.strip() for value in re.findall(r'(?:\[(?:[^\[\]]|\[[^\]]*\])*\]|\{[^}]*\}|"[^"]*"|[^,])+', values)]
    if not key.strip() or not found:
        raise argparse.ArgumentTypeError("give a key and its values, such as driving.mach=2,5,10")
    if key.strip().lower() in ("seed", "mesh.cells"):
        raise argparse.ArgumentTypeError("--seeds and --cells vary that")
    return key.strip(), list(dict.fromkeys(found))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bettong study",
        description="Run a case at several resolutions, and give each result its order, error bar and verdict."
        " Run it again with the same --output to resume.",
        epilog="Exit status: 0 if the study ran, whatever its verdicts; 1 if a run failed; 2 for bad input.",
    )
    parser.add_argument("case", type=Path)
    parser.add_argument("-o", "--output", type=Path, help="the folder to write to; by default output/NAME-study")
    parser.add_argument(
        "--cells",
        type=_cells,
        help="root cells along x, such as 16,32,64; by default the case's are the finest of three",
    )
    parser.add_argument("--seeds", type=_count, default=1, help="how many seeds to run on each mesh")
    parser.add_argument(
        "--vary",
        type=_variation,
        action="append",
        default=[],
        metavar="KEY=A,B",
        help="repeat the study with each value",
    )
    parser.add_argument(
        "--measure", type=Path, metavar="FILE.py", help="its function measure(run) returns a dict of further quantities"
    )
    parser.add_argument(
        "--window", metavar="FROM[,TO]", help="take the history's means over these times, such as '0.5 Myr' or 50%%"
    )
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="change a key of the case")
    parser.add_argument("--launcher", help="starts every run, one after another, such as 'mpirun -n 8' or srun")
    parser.add_argument(
        "--cores",
        type=_count,
        default=len(os.sched_getaffinity(0)),
        help="how many to use without a launcher; by default all",
    )
    parser.add_argument("--dry-run", action="store_true", help="show the runs and their cost; write nothing")
    return parser.parse_args()


def _window(text: str, case: dict[str, Any]) -> tuple[float, float]:
    stop = case["time"].get("stop", 0)
    units = {name.lower(): size for name, size in TIMES.items()} | {"": 1, "gyr": 1e3 * TIMES["Myr"], "%": stop / 100}
    times = []
    for word in text.split(","):
        found = re.fullmatch(r"\s*(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)\s*(\S*)\s*", word.lower())
        if not found or found[2] not in units:
            raise ValueError(f"--window {text}: give one time or two, such as '0.5 Myr' or '50%,75%'.")
        times.append(float(found[1]) * units[found[2]])
    begin, end = [*times, stop][:2]
    if len(times) > 2 or not begin < end <= stop * (1 + 1e-12):
        raise ValueError(f"--window {text}: it must begin before it ends, and end by time.stop.")
    return begin, end


def _show_cost(ladders: Sequence[Ladder], seeds: int) -> None:
    jobs = list(dict.fromkeys(job for ladder in ladders for job in ladder.jobs))
    left = [job for job in jobs if not job.run.is_finished()]
    cells = ", ".join(map(str, ladders[0].cells))
    print(
        f"{len(jobs)} runs on {cells} cells along x, with {seeds} seed{'s' * (seeds > 1)};"
        f" {len(jobs) - len(left)} are done already"
    )
    print(
        f"cost: about {sum(job.cost for job in left):.3g} times that of the case itself, and a few short runs",
        flush=True,
    )


def _results(ladder: Ladder, reader: quantities.Reader, output: Path) -> dict[str, Any]:
    ladder.check_widened_axes()
    found = ladder.quantities(reader)
    for name in reader.users_names & found.keys():
        found[name]["is_users"] = True
    return {
        "cells": ladder.cells,
        "seeds": [job.case["seed"] for job in ladder.runs[0]],
        "runs": [[str(job.run.folder.relative_to(output)) for job in row] for row in ladder.runs],
        "quantities": found,
        "fields": ladder.fields(),
        "notes": ladder.notes(),
    }


def main() -> int:
    arguments = parse_arguments()
    output = (arguments.output or Path("output") / f"{arguments.case.stem}-study").resolve()
    program = Path(os.environ.get("BETTONG", ROOT / "build/bin/bettong"))
    launcher = Launcher.parse(arguments.launcher) if arguments.launcher else None
    runner = Runner(program, arguments.case.absolute(), arguments.set, output / "runs", launcher, arguments.cores)
    case = runner.resolved()
    window = _window(arguments.window, case) if arguments.window else None
    reader = quantities.Reader(window, quantities.load_measures(arguments.measure) if arguments.measure else {})

    def ladder_of(*assignments: str) -> Ladder:
        return Ladder(
            runner, assignments, arguments.cells, arguments.seeds, {"output.history_steps": 1} if window else {}
        )

    own = ladder_of()
    varied = {key: {value: ladder_of(f"{key}={value}") for value in values} for key, values in arguments.vary}
    ladders = [own, *(ladder for by_value in varied.values() for ladder in by_value.values())]
    _show_cost(ladders, arguments.seeds)
    if arguments.dry_run:
        print("\n".join(f"  {job.label}" for job in dict.fromkeys(job for ladder in ladders for job in ladder.jobs)))
        return 0
    for name in ("study.json", "study.html", "study.tex", "figures"):
        if (output / name).exists() and not (output / "runs").is_dir():
            raise ValueError(
                f"{output / name}: no study wrote this, and one would replace it. Choose another --output."
            )

    (output / "runs").mkdir(parents=True, exist_ok=True)
    runner.perform([job for ladder in ladders for job in ladder.jobs])
    for job in (job for ladder in ladders for row in ladder.runs for job in row if job.error):
        raise RunFailed(f"the run on {job.label} has failed, in {job.run.folder}: {job.error}")
    same_bits, digests, notes = layouts.compare(runner, own)
    summary = own.runs[-1][0].run.summary
    study = {
        "case": arguments.case.name,
        "command": shlex.join(["bettong", "study", *sys.argv[1:]]),
        "edition": summary["edition"],
        "commit": summary["build"]["commit"],
        "window": window,
        **_results(own, reader, output),
        "variations": {
            key: {value: _results(ladder, reader, output) for value, ladder in by_value.items()}
            for key, by_value in varied.items()
        },
        "same_bits": same_bits,
        "digests": digests,
    }
    study["notes"] += notes
    (output / "study.json").write_text(json.dumps(study, indent=1, allow_nan=False) + "\n")
    width = max(high - low for low, high in zip(case["mesh"]["lower"], case["mesh"]["upper"], strict=True))
    for row in writing.write(study, width, output):
        name = row.name + " (L1 error)" * row.is_field
        print(f"  {row.result['verdict']:15}{name:32}{row.text} {row.unit.name * (row.text != '–')}".rstrip())
    for note in study["notes"]:
        print(f"note: {note}")
    print(f"the same bits on other layouts: {'yes' if same_bits else 'NOT CONFIRMED'}\n{output / 'study.html'}")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        print("bettong: interrupted; the same command resumes", file=sys.stderr)
        sys.exit(130)
    except (OSError, ValueError, RunFailed) as trouble:
        print(f"bettong: {trouble}", file=sys.stderr)
        sys.exit(1 if isinstance(trouble, RunFailed) else 2)
