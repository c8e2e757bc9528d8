"""Calls the program that stands between the suite and another code."""

import contextlib
import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..lab import MPI_DEFAULTS, ROOT, NotRun, RunFailed

FEATURES = ("magnetic", "isothermal", "gravity", "refinement", "cooling", "sinks", "supernovae", "ranks")
IMPLIED = {"sinks": {"gravity", "isothermal"}}  # as the paper's accretion tests are
DESCRIBE_SECONDS = 20


def _command_of(text: str) -> list[str]:
    """A Python script that is not executable runs with this Python."""
    words = [text] if Path(text).is_file() else shlex.split(text)
    if not words:
        raise RunFailed("--code needs the command of an adapter.")
    if not Path(words[0]).is_file():
        return words
    python = [sys.executable] if words[0].endswith(".py") and not os.access(words[0], os.X_OK) else []
    return [*python, str(Path(words[0]).absolute()), *words[1:]]


class Adapter:
    """`timeout` is in seconds for each run; by default it follows Bettong's own time."""

    def __init__(self, text: str, timeout: float | None = None) -> None:
        self.text, self.command, self.timeout = text, _command_of(text), timeout
        self.has_hung = False
        with tempfile.TemporaryDirectory() as folder:
            printed, log = Path(folder) / "printed", Path(folder) / "log"
            self._call(["--describe"], printed, log, timeout or DESCRIBE_SECONDS)
            self.name, declared = self._description(printed.read_text(errors="replace"))
        self.unknown_features = sorted(declared - set(FEATURES))
        self.features = declared.union(*(IMPLIED.get(name, ()) for name in declared))

    def _description(self, printed: str) -> tuple[str, set[str]]:
        with contextlib.suppress(ValueError):
            match json.loads(printed):
                case {"name": str(name), "features": list(features)} if all(isinstance(f, str) for f in features):
                    return name, {feature.lower() for feature in features}
        raise RunFailed(
            f'{self.text} --describe must print JSON such as {{"name": "mine", "features": []}}. '
            f"It printed: {printed.strip()[:300] or 'nothing'}"
        )

    def _call(self, arguments: Sequence[str], printed: Path, log: Path, seconds: float, ranks: int = 1) -> None:
        shown = f"{self.text} {shlex.join(arguments)}"
        paths = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(ROOT / "reports")]))
        variables = {**MPI_DEFAULTS, **os.environ, "PYTHONPATH": paths, "BETTONG_RANKS": str(ranks)}
        with printed.open("ab") as output, log.open("ab") as errors:
            try:
                process = subprocess.Popen(
                    [*self.command, *arguments],
                    env=variables,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=errors,
                    start_new_session=True,
                )
            except OSError as error:
                raise RunFailed(f"cannot start the adapter {self.text}: {error.strerror}.") from error
        try:
            status = process.wait(seconds)
        except subprocess.TimeoutExpired:
            self.has_hung = True
            raise RunFailed(
                f"{shown} timed out after {seconds:.0f} s, and was stopped. If it is only slow, raise --timeout."
            ) from None
        finally:
            _stop_with_children(process)
        if status != 0:
            ending = f"was ended by {signal.Signals(-status).name}" if status < 0 else f"exited with {status}"
            raise RunFailed(f"{shown} {ending}: {log.read_text(errors='replace').strip()[-1500:] or 'no message'}")

    def advance(self, start: Path, out: Path, our_seconds: float, ranks: int) -> None:
        """What it prints goes to adapter.log beside `out`."""
        if self.has_hung:
            raise NotRun("the adapter timed out in an earlier experiment")
        log = out.with_name("adapter.log")
        self._call([str(start), str(out)], log, log, self.timeout or 60 + 200 * our_seconds, ranks)


def _stop_with_children(process: "subprocess.Popen[bytes]") -> None:
    """A launcher passes the first signal on to its ranks."""
    with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
        os.killpg(process.pid, signal.SIGTERM)
        process.wait(3)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
