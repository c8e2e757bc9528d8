#!/usr/bin/env python3
"""Checks that the program of `scripts/build --cuda` does double-precision arithmetic as written.

With --fmad=false, nvcc writes every addition and multiplication with an explicit .rn, which forbids ptxas to fuse it.
"""

import argparse
import ctypes
import re
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

INEXACT = re.compile(r"(fma|mad)\..*f64|.*\.approx.*f64|(add|sub|mul)\.f64")
ARCHITECTURES = ("sm_80", "sm_90")
LARGEST_STACK = 1000


def unpacked(data: bytes, size: int) -> bytes:
    """nvcc compresses with Zstandard or with LZ4."""
    result = ctypes.create_string_buffer(size)
    if data.startswith(bytes.fromhex("28b52ffd")):
        lengths = ctypes.c_size_t(size), ctypes.c_size_t(len(data))
        got = ctypes.CDLL("libzstd.so.1").ZSTD_decompress(result, lengths[0], data, lengths[1])
    else:
        got = ctypes.CDLL("liblz4.so.1").LZ4_decompress_safe(data, result, len(data), size)
    if got != size:
        sys.exit("The program holds PTX in a form that this check cannot unpack.")
    return result.raw


def ptx_modules(program: Path) -> list[str]:
    """From each entry of each fat binary. One with machine code alone would escape the check, and so fails it."""
    data = program.read_bytes()
    modules: list[str] = []
    for found in re.finditer(re.escape(struct.pack("<IHH", 0xBA55ED50, 1, 16)), data):
        at, before = found.end() + 8, len(modules)
        end = at + struct.unpack_from("<Q", data, found.end())[0]
        has_kernels = False
        while at < end:
            kind, header, length, packed, size = struct.unpack_from("<H2xIQI36xQ", data, at)
            body = data[at + header : at + header + length]
            body = unpacked(body[:packed], size) if packed else body
            modules += [body.rstrip(b"\0").decode()] if kind == 1 else []
            has_kernels |= b".text." in body
            at += header + length
        if has_kernels and len(modules) == before:
            sys.exit("The program holds kernels without PTX, which cannot be checked.")
    return modules


def inexact_instructions(ptx: str) -> tuple[int, Counter[str]]:
    """The number of double-precision instructions, and those that are or may become fused or approximate."""
    instructions = re.findall(r"^\s*(?:@!?%\w+\s+)?([a-z][\w.]*\.f64)\s", ptx, re.MULTILINE)
    return len(instructions), Counter(name for name in instructions if INEXACT.fullmatch(name))


def resources(module: str, architecture: str) -> dict[str, tuple[int, int, int]]:
    """By mangled name of a kernel: registers, bytes of stack and bytes spilt."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "module.ptx").write_text(module)
        command = ["ptxas", "--verbose", f"--gpu-name={architecture}", "module.ptx"]
        log = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stderr
    pattern = r"entry function '(\S+)'.*?(\d+) bytes stack frame, (\d+) bytes spill stores.*?Used (\d+) registers"
    return {
        name: (int(registers), int(stack), int(spilt))
        for name, stack, spilt, registers in re.findall(pattern, log, re.DOTALL)
    }


def short_name(mangled: str) -> str:
    """The project's own names in a kernel's type, without its loops and views."""
    words = [mangled[found.end() :][: int(found[0])] for found in re.finditer(r"\d+", mangled)]
    own = [word for word in words if re.fullmatch(r"(?!for_|cuda_|.*View$)[A-Za-z][a-z]+(_?[A-Za-z][a-z]+)*", word)]
    common = {"Kokkos", "Impl", "ParallelFor", "RangePolicy", "IndexType", "Cuda", "bettong", "gpu", "physics", "Lane"}
    return " ".join(list(dict.fromkeys(word for word in own if word not in common))[:5])


def list_kernels(modules: list[str]) -> bool:
    """Returns whether all keep their limits."""
    print(f"Registers, bytes of stack and bytes spilt, for {' and '.join(ARCHITECTURES)}")
    too_large = 0
    for module in modules:
        columns = [resources(module, architecture) for architecture in ARCHITECTURES]
        for name in filter(lambda name: "bettong" in name, columns[0]):
            print(" |".join("{:>4} {:>5} {:>5}".format(*column[name]) for column in columns), "|", short_name(name))
            too_large += any(column[name][1] > LARGEST_STACK or column[name][2] > 0 for column in columns)
    print(f"{too_large} kernels spill or have over {LARGEST_STACK} bytes of stack")
    return too_large == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument(
        "--kernels", action="store_true", help="also list each kernel's registers, and check its stack and spills"
    )
    arguments = parser.parse_args()
    modules = ptx_modules(arguments.program)
    kernels_fit = not arguments.kernels or list_kernels(modules)
    count, inexact = inexact_instructions("\n".join(modules))
    print(f"PTX: {count} double-precision instructions; fused, fusable or approximate: {dict(inexact) or 'none'}")
    return 1 if inexact or count == 0 or not kernels_fit else 0


if __name__ == "__main__":
    sys.exit(main())
