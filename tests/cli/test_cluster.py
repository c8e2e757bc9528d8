"""What shared file systems and batch jobs need."""

import os
import subprocess
import threading
from collections import defaultdict

import pytest

from bettong_verify.lab import ROOT, Run

# Logs each write, and spoils those to a file whose path holds SPOIL, as a faulty server would.
SPY = r"""
#include <dlfcn.h>
#include <unistd.h>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
extern "C" ssize_t pwrite(int file, const void* bytes, size_t count, off_t offset) {
  const std::string path = std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(file));
  std::string copy(static_cast<const char*>(bytes), count);
  if (getenv("SPOIL") != nullptr && path.find(getenv("SPOIL")) != path.npos) copy[count / 2] ^= 1;
  FILE* log = fopen("writes", "a");
  fprintf(log, "%d %ld %zu %s\n", getpid(), offset, count, path.c_str());
  fclose(log);
  return reinterpret_cast<decltype(&pwrite)>(dlsym(RTLD_NEXT, "pwrite"))(file, copy.data(), count, offset);
}
"""


@pytest.fixture(scope="module")
def spied(tmp_path_factory):
    library = tmp_path_factory.mktemp("spy") / "spy.so"
    subprocess.run(
        ["g++", "-std=c++17", "-shared", "-fPIC", "-xc++", "-", "-o", library], input=SPY, text=True, check=True
    )
    return os.environ | {"LD_PRELOAD": str(library), "ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0"}


def test_no_two_ranks_write_to_one_page(bettong, spied, tmp_path):
    bettong("run", ROOT / "reports/cases/gravity_dynamic.toml", "--set=time.max_steps=0", ranks=5, env=spied)
    writers = defaultdict(set)
    for pid, offset, count, path in (line.split() for line in (tmp_path / "writes").read_text().splitlines()):
        for page in range(int(offset) // 4096, (int(offset) + int(count) - 1) // 4096 + 1):
            writers[path, page].add(pid)
    assert len(set().union(*(pids for (path, _), pids in writers.items() if "DATA" in path))) == 5
    assert max(map(len, writers.values())) == 1


def test_an_old_snapshot_goes_only_after_the_new_one_has_read_back(bettong, case, spied, tmp_path):
    options = ["-o", "run", "--set=output.snapshot_steps=2", "--set=output.keep=1"]
    spoilt = spied | {"SPOIL": "plt00004.partial/Level_0/Cell_D"}
    assert "does not read back" in bettong("run", case, *options, ranks=2, status=1, env=spoilt).stderr
    assert "continuing run/plt00002" in bettong("run", case, *options, "--restart=latest").stdout


def test_a_run_on_another_host_keeps_its_folder_although_locks_do_not_reach_it(bettong, case, tmp_path):
    (tmp_path / "run").mkdir()
    done = threading.Event()

    def beat():
        for count in range(1000):
            with (tmp_path / "run/.lock").open("r+" if count else "w") as file:
                file.write(f"elsewhere 1 {count}\n")
            if done.wait(0.2):
                return

    thread = threading.Thread(target=beat)
    thread.start()
    try:
        assert "writing to this folder, on elsewhere" in bettong("run", case, "-o", "run", status=2).stderr
    finally:
        done.set()
        thread.join()
    bettong("run", case, "-o", "run")
    assert not (tmp_path / "run/.lock").exists()


@pytest.mark.parametrize("engine", ["kokkos", "reference"])
def test_a_deposit_that_is_not_finite_names_its_cell(bettong, case, tmp_path, engine):
    (tmp_path / "stars.csv").write_text("kind,x [pc],y [pc],z [pc],mass,explodes_at\nstar,18,18,18,4e34,1\n")
    options = ["--set=supernova.energy=1e280", "--set=cooling.model=none", f"--engine={engine}"]
    message = bettong("run", case, *options, ranks=2 if engine == "kokkos" else 1, status=1).stderr
    cell = message.split("a deposit into cell (")[1].split(")")[0]
    assert all(9 <= int(index) <= 15 for index in cell.split(","))


def test_the_repeat_after_a_failure_heeds_a_stop_request(bettong, case, tmp_path):
    (tmp_path / "stars.csv").write_text("kind,x,y,z,mass,explodes_at\nstar,0,0,0,4e34,400\n")
    keys = ["supernova.energy=1e280", "cooling.model=none", "time.max_dt=1", "time.max_steps=999"]
    command = bettong.command("run", case, "-o", "run", *(f"--set={key}" for key in keys))
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if line.startswith("repeating"))
        process.terminate()
        assert "The repeat was stopped by SIGTERM" in process.communicate(timeout=60)[1]
    assert process.returncode == 1
    assert int(Run(tmp_path / "run").snapshot_paths()[-1].name[3:]) in range(1, 399)
