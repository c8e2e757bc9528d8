#!/usr/bin/env python3
"""Checks that a CUDA build's PTX does double-precision arithmetic as written, and lists its kernels' resources.

With --fmad=false, nvcc writes every addition and multiplication with an explicit .rn, which forbids ptxas to fuse it.
"""

import re
import subprocess
import sys
from collections import Counter

INEXACT = re.compile(r"(fma|mad)\..*f64|.*\.approx.*f64|(add|sub|mul)\.f64")


def dump(option: str, program: str) -> str:
    return subprocess.run(["cuobjdump", option, program], check=True, capture_output=True, text=True).stdout


def inexact_instructions(ptx: str) -> tuple[int, Counter[str]]:
    """The number of double-precision instructions, and those that are or may become fused or approximate."""
    instructions = re.findall(r"^\s*(?:@!?%\w+\s+)?([a-z][\w.]*\.f64)\s", ptx, re.MULTILINE)
    return len(instructions), Counter(name for name in instructions if INEXACT.fullmatch(name))


def list_kernels(program: str) -> None:
    found = re.findall(r"Function (\S+):\s+REG:(\d+) STACK:(\d+)", dump("--dump-resource-usage", program))
    names = subprocess.run(
        ["c++filt"], input="\n".join(row[0] for row in found), check=True, capture_output=True, text=True
    )
    for name, (_, registers, stack) in zip(names.stdout.splitlines(), found, strict=True):
        words = re.findall(r"&\(?(?:void )?[\w:() ]*?(\w+)(?:<[^&]*?)?\(|physics::([A-Z]\w+)", name)
        print(
            f"{registers:>4} registers {stack:>5} bytes of stack  {' '.join(dict.fromkeys(a or b for a, b in words)) or name[:80]}"
        )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit("usage: check_ptx.py PROGRAM [--kernels]")
    count, inexact = inexact_instructions(dump("--dump-ptx", sys.argv[1]))
    if "--kernels" in sys.argv:
        list_kernels(sys.argv[1])
    print(f"PTX: {count} double-precision instructions; fused, fusable or approximate: {dict(inexact) or 'none'}")
    sys.exit(1 if inexact or count == 0 else 0)
