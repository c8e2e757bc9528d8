"""`bettong verify`: runs a suite, and writes report.html, results.json and junit.xml."""

import argparse
import fnmatch
import json
import shlex
import sys
import time
from pathlib import Path

from . import declarations, report, results
from .declarations import Experiment
from .experiments.bitwise import GOLDEN
from .lab import PROGRAM, ROOT, Lab, NotRun, RunFailed
from .referee import suite
from .referee.adapter import FEATURES, Adapter
from .results import Result


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bettong verify",
        description="Run the convergence and bitwise suites. Run it again with the same --output to resume.",
        epilog="Exit status: 0 if no check failed, 1 if one did, 2 for bad input.",
    )
    parser.add_argument("suite", nargs="?", choices=declarations.SUITES, default="quick")
    parser.add_argument("-o", "--output", type=Path, help="the folder to write to; by default output/verify-SUITE")
    parser.add_argument(
        "--only", action="append", metavar="NAMES", help="experiments or groups, such as sod,bitwise or 'bondi*'"
    )
    parser.add_argument("--list", action="store_true", help="list the experiments and stop")
    parser.add_argument(
        "--launcher", help="starts every run, such as 'srun'; -n N is added. By default mpirun starts those with ranks."
    )
    parser.add_argument("--code", metavar="ADAPTER", help="judge another code, through this command")
    parser.add_argument(
        "--timeout", type=float, help="seconds for each run of the adapter; by default 60 and 200 times Bettong's own"
    )
    parser.add_argument("--grackle-table", type=Path, help="repeat the single supernova with this table")
    parser.add_argument(
        "--athena",
        type=Path,
        action="append",
        default=[],
        help="compare with Athena++, configured with -b --prob blast --flux hlld --nghost 3. "
        "For fair times, repeat it with a build that has --flux hllc and no -b.",
    )
    parser.add_argument(
        "--build", action="append", default=[], metavar="NAME=COMMAND", help="another build to compare digests with"
    )
    parser.add_argument(
        "--renew-golden", action="store_true", help="store the digests on which all layouts agree as the golden ones"
    )
    arguments = parser.parse_args()

    is_for_bettong = arguments.grackle_table or arguments.athena or arguments.build or arguments.renew_golden
    if arguments.code is not None and is_for_bettong:
        parser.error("--code takes none of --grackle-table, --athena, --build and --renew-golden")
    if arguments.timeout is not None and (arguments.code is None or not 0 < arguments.timeout < 1e9):
        parser.error("--timeout needs --code, and seconds above zero")
    arguments.experiments = declarations.load(arguments.suite, "experiments" if arguments.code is None else "referee")
    arguments.only = [name for names in arguments.only or ["*"] for name in names.split(",")]
    for pattern in arguments.only:
        if not any(is_chosen(experiment, [pattern]) for experiment in arguments.experiments):
            parser.error(
                f"--only {pattern}: the {arguments.suite} suite has no such experiment or group. --list shows them."
            )
    if any("=" not in build for build in arguments.build):
        parser.error("--build needs NAME=COMMAND, such as clang=build-clang/bin/bettong")
    arguments.build = {
        name: shlex.split(command) for name, command in (build.split("=", 1) for build in arguments.build)
    }
    for path in [
        arguments.grackle_table,
        *arguments.athena,
        *(Path(command[-1] if command else "") for command in arguments.build.values()),
    ]:
        if path and not path.is_file():
            parser.error(f"{path}: no such file")
    return arguments


def is_chosen(experiment: Experiment, patterns: list[str]) -> bool:
    return experiment.parameters is not None and any(
        fnmatch.fnmatch(name, pattern) for pattern in patterns for name in (experiment.name, experiment.group)
    )


def perform(experiment: Experiment, lab: Lab) -> Result:
    lab.commands, lab.runs = [], []
    result = Result(experiment)
    start = time.monotonic()
    try:
        result.outcome = experiment.perform(lab)
    except NotRun as reason:
        result.reason = str(reason)
    except RunFailed as error:
        result.error = str(error)
    result.commands = lab.commands
    finished = [run for run in lab.runs if run.is_finished()]
    result.residual = max((run.residual for run in finished), default=None)
    result.seconds = max(time.monotonic() - start, sum(run.summary["timers"]["total"] for run in finished))
    return result


def show(result: Result) -> None:
    for row in result.rows():
        beside = "" if row.beside is None else f"; Bettong: {row.beside:.4g}"
        print(f"  {row.status:7} {row.check.claim}: {row.shown} ({row.check.tolerance}{beside})")
    for text in filter(None, [result.error, result.reason and f"not run: {result.reason}", *result.notices]):
        print(f"  {text}")
    sys.stdout.flush()


def renew_golden(done: list[Result], edition: int) -> None:
    golden = json.loads(GOLDEN.read_text())
    if golden["edition"] != edition:
        golden = {"edition": edition}
    for result in done:
        if result.outcome and result.outcome.values.get("digests") == 1:
            golden |= result.outcome.digests
            result.outcome.values["golden"] = 1
    GOLDEN.write_text(json.dumps(golden, indent=2, sort_keys=True) + "\n")


def main() -> int:
    arguments = parse_arguments()
    chosen = [experiment for experiment in arguments.experiments if is_chosen(experiment, arguments.only)]
    if arguments.list:
        print("\n".join(f"{e.name:28}{e.group:13}{e.title}" for e in chosen))
        return 0

    adapter = None if arguments.code is None else Adapter(arguments.code, arguments.timeout)
    if adapter and adapter.unknown_features:
        print(
            f"notice: no experiment needs {', '.join(adapter.unknown_features)}.",
            f"The features are {', '.join(FEATURES)}.",
        )
    output = (arguments.output or Path("output") / f"verify-{'code-' * bool(adapter)}{arguments.suite}").resolve()
    (output / "runs").mkdir(parents=True, exist_ok=True)
    launcher = shlex.split(arguments.launcher or "mpirun")
    lab = Lab(
        PROGRAM,
        output / "runs",
        launcher if launcher[-1:] in (["-n"], ["-np"]) else [*launcher, "-n"],
        arguments.grackle_table and arguments.grackle_table.resolve(),
        arguments.build,
        on_run=lambda command: print(f"    {command[:150]}", flush=True),
        launches_one_rank=bool(arguments.launcher),
        athena=next(iter(arguments.athena), None),
        other_athenas=arguments.athena[1:],
    )
    provenance = results.provenance(lab, arguments.suite, shlex.join(["bettong", "verify", *sys.argv[1:]]))
    if adapter:
        provenance |= {"code": adapter.name, "features": ", ".join(sorted(adapter.features)), "adapter": adapter.text}
    edition = int(provenance.get("edition", 1))
    if arguments.renew_golden and (ROOT / f"reports/editions/{edition}.json").exists():
        raise RunFailed(
            f"edition {edition} is released, so its digests cannot change. Open the next in core/edition.hpp."
        )
    done = {
        e.name: Result(e, reason="not chosen" if e.parameters is not None else "not in this suite")
        for e in arguments.experiments
    }
    interrupted = False
    for experiment in chosen:
        done[experiment.name].reason = "interrupted"
    try:
        for number, experiment in enumerate(chosen, 1):
            print(f"[{number}/{len(chosen)}] {experiment.title}", flush=True)
            result = done[experiment.name] = (
                suite.perform(experiment, lab, adapter) if adapter else perform(experiment, lab)
            )
            if arguments.renew_golden:
                renew_golden([result], edition)
            show(result)
    except KeyboardInterrupt:
        interrupted = True

    everything = list(done.values())
    results.write_json(output / "results.json", everything, provenance)
    results.write_junit(output / "junit.xml", everything)
    report.write(output, everything, provenance)
    counts = results.count(everything)
    print(f"{output / 'report.html'}" + ("; interrupted: the same command resumes" if interrupted else ""))
    if adapter:
        print(report.verdict(adapter.name, [done[experiment.name] for experiment in chosen]))
    missed = f", {counts['known miss']} missed as known" if counts["known miss"] else ""
    print(f"{counts['pass']} passed, {counts['fail']} failed, {counts['not run']} skipped{missed}")
    return 130 if interrupted else int(counts["fail"] > 0)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, RunFailed) as trouble:
        print(f"bettong: {trouble}", file=sys.stderr)
        sys.exit(2)
