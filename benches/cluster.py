"""A union from partitioned GeoParquet to partitioned GeoParquet, on local workers of 1 GB each.

python cluster.py WORKLOAD_FOLDER [PARTITIONS]
"""

import sys
import tempfile
import time
from pathlib import Path

import dask_geopandas
import geopandas as gpd
import overlace.dask
import pyarrow.dataset
from distributed import Client, LocalCluster


def peak_megabytes() -> int:
    """Unlike `getrusage`, this leaves out what the parent held when the worker was started."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024 // 10**6


def main(folder: Path, partitions: int) -> None:
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, memory_limit="1GB", host="127.0.0.1", dashboard_address=None
    )
    with tempfile.TemporaryDirectory() as scratch, cluster, Client(cluster) as client:
        for side in "ab":
            frame = dask_geopandas.from_geopandas(gpd.read_parquet(folder / f"{side}.parquet"), npartitions=partitions)
            frame.to_parquet(f"{scratch}/{side}", compute_kwargs={"scheduler": "sync"})
        workers, start = set(client.nthreads()), time.perf_counter()
        a, b = (dask_geopandas.read_parquet(f"{scratch}/{side}") for side in "ab")
        overlace.dask.overlay(a, b, how="union").to_parquet(f"{scratch}/union")
        seconds, peaks = time.perf_counter() - start, client.run(peak_megabytes)
        rows = pyarrow.dataset.dataset(f"{scratch}/union").count_rows()
        lost = len(workers - peaks.keys())
        print(f"{rows} rows in {seconds:.1f} s; peak MB {sorted(peaks.values())}; {lost} workers lost")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 30)
