"""Each rank reads or makes only its share when a run starts or goes on."""

import os
import re
import subprocess
from collections import Counter

import numpy as np
import pytest

from bettong_verify.lab import ROOT

# Logs the bytes that each process reads.
SPY = r"""
#include <dlfcn.h>
#include <unistd.h>
#include <cstdio>
#include <string>
static ssize_t note(int file, ssize_t count) {
  char path[4096] = {};
  if (readlink(("/proc/self/fd/" + std::to_string(file)).c_str(), path, 4095) < 0 || path[0] != '/' || count <= 0)
    return count;
  FILE* log = fopen("reads", "a");
  fprintf(log, "%d %zd %s\n", getpid(), count, path);
  fclose(log);
  return count;
}
#define NEXT(name) reinterpret_cast<decltype(&name)>(dlsym(RTLD_NEXT, #name))
extern "C" ssize_t pread(int file, void* to, size_t count, off_t at) {
  return note(file, NEXT(pread)(file, to, count, at));
}
extern "C" ssize_t read(int file, void* to, size_t count) { return note(file, NEXT(read)(file, to, count)); }
"""
BOX = "mesh.cells=[16,16,16]\nmesh.lower=[0,0,0]\nmesh.upper=[1e3,1e3,1e3]\nmesh.block=8\ntime.max_steps=0\n"
GAS = "initial.density=1\ninitial.pressure=1\noutput.slice=false\n"


@pytest.fixture
def most_read(tmp_path):
    """The environment of a run, and then the most bytes that one rank has read of files with a name."""
    library = tmp_path / "spy.so"
    subprocess.run(["g++", "-shared", "-fPIC", "-xc++", "-", "-o", library], input=SPY, text=True, check=True)

    def most(name):
        counts = Counter()
        for pid, count, path in (line.split(maxsplit=2) for line in (tmp_path / "reads").read_text().splitlines()):
            counts[pid] += int(count) * bool(re.search(name, path))
        return max(counts.values())

    most.env = os.environ | {"LD_PRELOAD": str(library), "ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0"}
    return most


@pytest.fixture
def rows(tmp_path):
    (tmp_path / "case.toml").write_text(
        BOX + GAS + 'particles.file="many.csv"\n[[particle]]\nposition=[1,2,3]\nmass=1\n'
    )
    return [",".join(map(repr, row)) for row in np.random.default_rng(1).uniform(1, 9, (40000, 4)).tolist()]


@pytest.mark.parametrize(
    ("header", "end", "last"), [("x,y,z,mass", "\n", ""), ("x [m],y [m],z [m],mass", "\r\n", "# mass in kg")]
)
def test_ranks_share_a_particle_file(bettong, tmp_path, rows, most_read, header, end, last):
    (tmp_path / "many.csv").write_bytes(end.join([header, *rows, last]).encode())
    bettong("run", "case.toml", "-o", "one")
    bettong("run", "case.toml", "-o", "four", ranks=4, env=most_read.env)
    assert bettong.summary("one")["digest"] == bettong.summary("four")["digest"]
    assert (tmp_path / "one/plt00000/lineage.json").read_text() == (tmp_path / "four/plt00000/lineage.json").read_text()
    assert 0.2 < most_read("many.csv") / (tmp_path / "many.csv").stat().st_size < 0.4


@pytest.mark.parametrize(
    ("row", "message"),
    [("7,1,1,1,1", "many.csv:30002: the id 7 is on line 8 too"), ("30001,1,1,a,1", "many.csv:30002: 'a'")],
)
def test_a_fault_in_any_share_names_its_line(bettong, tmp_path, rows, row, message):
    lines = [f"{n + 1},{text}" for n, text in enumerate(rows)]
    lines[30000] = row
    (tmp_path / "many.csv").write_text("\n".join(["id,x,y,z,mass", *lines]))
    assert message in bettong("run", "case.toml", ranks=3, status=2).stderr


def test_a_restart_reads_no_list_of_boxes(bettong, tmp_path, most_read):
    keys = [
        "mesh.cells=[64,64,64]",
        "mesh.block=8",
        "gravity.sources=none",
        "initial.count=100000",
        "output.slice=false",
    ]
    command = ["run", ROOT / "benchmarks/particles.toml", *(f"--set={key}" for key in keys), "--set=time.max_steps=0"]
    bettong(*command, "-o", "one")
    snapshot = tmp_path / "one/plt00000"
    bettong(*command, "-o", "four", "--restart", snapshot, ranks=4, env=most_read.env)
    assert most_read("DATA_") < 0.6 * (snapshot / "particles/Level_0/DATA_00000").stat().st_size  # checked, and read
    assert most_read("Cell_H") <= (snapshot / "Level_0/Cell_H").stat().st_size  # one rank checks its hash
    bettong(*command, "-o", "started", ranks=3)
    assert len({bettong.summary(name)["digest"] for name in ("one", "four", "started")}) == 1
