"""Runs across two hosts: network namespaces that are joined to each other and to nothing else."""

import contextlib
import os
import signal
import subprocess
import time

import pytest
from conftest import PROGRAM

from bettong_verify.lab import ROOT, Run
from declared import GOLDEN

ADDRESSES = ["192.0.2.1", "192.0.2.2"]


def ip(*words):
    return subprocess.run(["ip", *words], check=True, capture_output=True, text=True).stdout


class Hosts:
    def __init__(self, folder):
        self.folder, self.names = folder, [f"bettong-{os.getpid()}-{n}" for n in range(2)]
        self.shell = folder / "remote_shell"
        self.shell.write_text(
            f"#!/bin/sh\ncase $1 in {ADDRESSES[0]}) host={self.names[0]} ;; *) host={self.names[1]} ;; esac\n"
            'address=$1\nshift\nexec ip netns exec $host unshare --uts --ipc sh -c "hostname $address; $*"\n'
        )
        self.shell.chmod(0o755)

    def start(self, *arguments):
        if "MPICH" in subprocess.run([PROGRAM, "info"], check=True, capture_output=True, text=True).stdout:
            launcher = f"env UCX_TLS=tcp,self mpiexec.mpich -launcher rsh -launcher-exec {self.shell} -hosts"
        else:
            launcher = "mpirun --allow-run-as-root --bind-to none --mca pml ob1 --mca btl self,tcp"
            launcher += f" --mca mpi_yield_when_idle 1 --mca plm_rsh_agent {self.shell} --host"
        command = [self.shell, ADDRESSES[0], launcher, ",".join(ADDRESSES), "-n", "2", PROGRAM, *arguments]
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=os.environ | {"OMP_NUM_THREADS": "1"}, **options)

    def call(self, *arguments):
        process = self.start(*arguments)
        output = process.communicate(timeout=300)[0]
        assert process.returncode == 0, output
        return output

    def bytes_sent(self):
        return int(ip("netns", "exec", self.names[1], "cat", "/sys/class/net/wire/statistics/tx_bytes"))

    def kill(self, name):
        for pid in ip("netns", "pids", name).split():
            with contextlib.suppress(ProcessLookupError):
                os.kill(int(pid), signal.SIGKILL)


@pytest.fixture
def hosts(tmp_path):
    made = Hosts(tmp_path)
    with contextlib.ExitStack() as stack:
        for name in made.names:
            try:
                ip("netns", "add", name)
            except (OSError, subprocess.CalledProcessError):
                pytest.skip("making network namespaces needs root and iproute2")
            stack.callback(ip, "netns", "delete", name)
            stack.callback(made.kill, name)
        ip("link", "add", "wire", "netns", made.names[0], "type", "veth", "peer", "wire", "netns", made.names[1])
        for name, address in zip(made.names, ADDRESSES, strict=True):
            ip("-n", name, "address", "add", f"{address}/24", "dev", "wire")
            for link in ("lo", "wire"):
                ip("-n", name, "link", "set", link, "up")
        deadline = time.monotonic() + 30  # UCX passes over a link that has no carrier yet
        while not all("state UP" in ip("-n", name, "link", "show", "wire") for name in made.names):
            assert time.monotonic() < deadline
        yield made


def test_the_bitwise_cases_give_their_digests(hosts):
    assert [line.split()[-1] for line in hosts.call("info").splitlines() if line.startswith("rank ")] == ADDRESSES
    for case, digest in GOLDEN.items():
        before = hosts.bytes_sent()
        assert f"digest {digest}" in hosts.call("run", ROOT / f"reports/cases/{case}.toml", "-o", case)
        assert hosts.bytes_sent() - before > 1e6


@pytest.mark.parametrize("in_snapshot", [False, True])
def test_a_lost_host_loses_no_finished_snapshot(hosts, bettong, case, tmp_path, in_snapshot):
    options = [case, "--set=time.max_steps=100", "--set=output.snapshot_steps=5", "--set=output.keep=1"]
    process = hosts.start("run", *options, "-o", "run")
    run, deadline = Run(tmp_path / "run"), time.monotonic() + 120
    while not any(int(path.name[3:]) >= 10 for path in run.snapshot_paths()) or in_snapshot != any(
        run.folder.glob(".plt*.partial")
    ):
        assert process.poll() is None
        assert time.monotonic() < deadline
    ip("-n", hosts.names[1], "link", "set", "wire", "down")
    for name in reversed(hosts.names):
        hosts.kill(name)
    process.communicate(timeout=60)
    assert int(run.snapshot_paths()[-1].name[3:]) in range(10, 100)
    assert "skipped" not in bettong("run", *options, "-o", "run", "--restart=latest").stdout
    bettong("run", *options, "-o", "whole")
    assert run.summary["digest"] == bettong.summary("whole")["digest"]
