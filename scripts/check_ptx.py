#!/usr/bin/env python3
"""Checks that the program of `scripts/build --cuda` does double-precision arithmetic as written.

With --fmad=false, nvcc writes every addition and multiplication with an explicit .rn, which forbids ptxas to fuse it.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

INEXACT = re.compile(r"(fma|mad)\..*f64|.*\.approx.*f64|(add|sub|mul)\.f64")
ARCHITECTURES = ("sm_80", "sm_90")


def ptx_modules(program: Path) -> list[str]:
    return [text.decode() for text in re.findall(rb"\.version \d+\.\d+\s+\.target [^\0]+", program.read_bytes())]


def inexact_instructions(ptx: str) -> tuple[int, Counter[str]]:
    """The number of double-precision instructions, and those that are or may become fused or approximate."""
    instructions = re.findall(r"^\s*(?:@!?%\w+\s+)?([a-z][\w.]*\.f64)\s", ptx, re.MULTILINE)
    return len(instructions), Counter(name for name in instructions if INEXACT.fullmatch(name))


def resources(module: str, architecture: str) -> dict[str, str]:
    """By mangled name of a kernel: registers, bytes of stack and bytes spilt."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "module.ptx").write_text(module)
        command = ["ptxas", "--verbose", f"--gpu-name={architecture}", "module.ptx"]
        log = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stderr
    pattern = r"entry function '(\S+)'.*?(\d+) bytes stack frame, (\d+) bytes spill stores.*?Used (\d+) registers"
    return {
        name: f"{registers:>4} {stack:>5} {spilt:>5}"
        for name, stack, spilt, registers in re.findall(pattern, log, re.DOTALL)
    }


def short_name(mangled: str) -> str:
    """The project's own names in a kernel's type, without its loops and views."""
    words = [mangled[found.end() :][: int(found[0])] for found in re.finditer(r"\d+", mangled)]
    own = [word for word in words if re.fullmatch(r"(?!for_|cuda_|.*View$)[A-Za-z][a-z]+(_?[A-Za-z][a-z]+)*", word)]
    common = {"Kokkos", "Impl", "ParallelFor", "RangePolicy", "IndexType", "Cuda", "bettong", "gpu", "physics", "Lane"}
    return " ".join(list(dict.fromkeys(word for word in own if word not in common))[:5])


def list_kernels(modules: list[str]) -> None:
    print(f"Registers, bytes of stack and bytes spilt, for {' and '.join(ARCHITECTURES)}")
    for module in modules:
        columns = [resources(module, architecture) for architecture in ARCHITECTURES]
        for name in columns[0]:
            if "bettong" in name:
                print(" |".join(column[name] for column in columns), "|", short_name(name))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--kernels", action="store_true", help="also list each kernel's registers and spills")
    arguments = parser.parse_args()
    modules = ptx_modules(arguments.program)
    if arguments.kernels:
        list_kernels(modules)
    count, inexact = inexact_instructions("\n".join(modules))
    print(f"PTX: {count} double-precision instructions; fused, fusable or approximate: {dict(inexact) or 'none'}")
    return 1 if inexact or count == 0 else 0


if __name__ == "__main__":
    sys.exit(main())
