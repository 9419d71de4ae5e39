"""Times `overlace.dask` on two local workers of one thread and 1.5 GB each, and checks its results.

python cluster.py COMMAND WORKLOADS [--only seams speed size]
"""

import argparse
import hashlib
import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import dask_geopandas
import overlace.dask
import pandas as pd
import psutil
import pyarrow.dataset
from distributed import Client, LocalCluster

CHECK = Path(__file__).with_name("check.py")
RUNS = 3


@contextmanager
def workers() -> Iterator[Client]:
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with LocalCluster(n_workers=2, threads_per_worker=1, memory_limit="1.5GB", **options) as cluster:  # noqa: SIM117
        with Client(cluster) as client:
            client.run(exec, "import overlace.dask")
            yield client


def peak_megabytes() -> int:
    """Unlike `getrusage`, this leaves out what the parent held when the worker was started."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024 // 10**6


def processor_seconds() -> float:
    """Of this process and all below it, running or ended."""
    own = psutil.Process()
    return sum(sum(process.cpu_times()[:4]) for process in [own, *own.children(recursive=True)])


def timed(name: str, work: Callable[[], object], runs: int = 1) -> float:
    times = []
    for _ in range(runs):
        start, used = time.perf_counter(), processor_seconds()
        work()
        times.append((time.perf_counter() - start, processor_seconds() - used))
    seconds, used = map(median, zip(*times, strict=True))
    print(f"{name}: {seconds:.1f} s, {used:.1f} s of processor time, at a load of {os.getloadavg()[0]:.1f}", flush=True)
    return seconds


def rows(path: Path) -> tuple[int, int]:
    """Their number, and a hash of their bytes that does not depend on their order."""
    count = total = 0
    for batch in pyarrow.dataset.dataset(path).to_batches(batch_readahead=1, fragment_readahead=1):
        # A null would turn the integers of its batch into floats, which hash differently.
        columns = [own.fill_null(-1) if pyarrow.types.is_integer(own.type) else own for own in batch.columns]
        frame = pyarrow.record_batch(columns, names=batch.schema.names).to_pandas()
        count, total = count + len(frame), total + int(pd.util.hash_pandas_object(frame, index=False).to_numpy().sum())
    return count, total % 2**64


def files(folder: Path) -> list[bytes]:
    return [hashlib.sha256(path.read_bytes()).digest() for path in sorted(folder.iterdir())]


def require(holds: bool, what: str) -> None:
    print(f"{what}: {'yes' if holds else 'NO'}", flush=True)
    if not holds:
        sys.exit(1)


class Job:
    """The union of one workload."""

    def __init__(self, command: str, folder: Path, scratch: Path) -> None:
        self.command, self.name, self.layers = command, folder.name, [folder / f"{side}.parquet" for side in "ab"]
        self.scratch, self.whole, self.tiled = scratch, scratch / "whole.parquet", scratch / "tiled.parquet"

    def by_command(self) -> None:
        subprocess.run([self.command, "union", *self.layers, "-qo", self.whole], check=True)

    def by_files(self, npartitions: int | None = None) -> None:
        overlace.dask.overlay_files(*self.layers, self.tiled, "union", npartitions=npartitions)

    def require_same_rows(self) -> None:
        require(rows(self.tiled) == rows(self.whole), f"{self.name} has the rows of the command, byte for byte")


def seams(job: Job) -> None:
    job.by_command()
    with workers():
        job.by_files(npartitions=30)
    job.require_same_rows()
    require(subprocess.run([sys.executable, CHECK, *job.layers, job.tiled]).returncode == 0, "it passes check.py")


def speed(job: Job) -> None:
    command = timed(f"{job.name}, command", job.by_command, RUNS)
    with workers() as client:
        tiled = timed(f"{job.name}, overlay_files", job.by_files, RUNS)
        print(f"{tiled / command:.1f} times as long; peak MB {sorted(client.run(peak_megabytes).values())}")
    job.require_same_rows()

    for layer in job.layers:
        frame = dask_geopandas.from_geopandas(dask_geopandas.read_parquet(layer).compute(), npartitions=15)
        frame.to_parquet(job.scratch / layer.stem)
    with workers():
        a, b = (dask_geopandas.read_parquet(job.scratch / layer.stem) for layer in job.layers)
        timed(f"{job.name}, frames", lambda: overlace.dask.overlay(a, b, "union").to_parquet(job.scratch / "frames"))


def size(job: Job) -> None:
    with workers() as client:
        before = set(client.nthreads())
        timed(f"{job.name}, overlay_files", job.by_files)
        peaks = client.run(peak_megabytes)
        print(f"{len(list(job.tiled.iterdir()))} files; peak MB {sorted(peaks.values())}")
        require(before == peaks.keys(), "no worker was lost")
        expected = files(job.tiled)

        victim = min(client.run(os.getpid).values())
        threading.Thread(target=kill_midway, args=(victim, job.scratch, len(expected) // 3), daemon=True).start()
        timed(f"{job.name}, with a worker killed", job.by_files)
        require(before != set(client.nthreads()) and files(job.tiled) == expected, "that gives the same files")
    timed(f"{job.name}, command", job.by_command)
    job.require_same_rows()


def kill_midway(worker: int, scratch: Path, written: int) -> None:
    while len(list(scratch.glob(".tiled.*/*.parquet"))) < written:
        time.sleep(0.2)
    os.kill(worker, signal.SIGKILL)


PARTS = {
    "seams": (seams, ["parcels", "vintages", "zones"]),
    "speed": (speed, ["parcels10"]),
    "size": (size, ["parcels60"]),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command")
    parser.add_argument("workloads", type=Path)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    for part, names in map(PARTS.get, arguments.only):
        for name in names:
            with tempfile.TemporaryDirectory() as scratch:
                part(Job(arguments.command, arguments.workloads / name, Path(scratch)))
