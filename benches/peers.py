"""Runs one Python contender in a process of its own, and prints the seconds that its call took.

python peers.py geopandas|python|arrow|sedonadb FOLDER
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd


def frames_call(overlay: Callable[..., object], folder: Path) -> Callable[[], object]:
    a, b = (gpd.read_parquet(folder / f"{side}.parquet") for side in "ab")
    return lambda: overlay(a, b, how="union")


def overlace_call(folder: Path) -> Callable[[], object]:
    from overlace import overlay

    return frames_call(overlay, folder)


def arrow_call(folder: Path) -> Callable[[], object]:
    import pyarrow.parquet
    from overlace import overlay

    a, b = (pyarrow.parquet.read_table(folder / f"{side}.parquet") for side in "ab")
    return lambda: overlay(a, b, how="union")


def sedonadb_call(folder: Path) -> Callable[[], object]:
    import geoarrow.pyarrow  # noqa: F401 (SedonaDB would import it during the timed call)
    import sedonadb

    session = sedonadb.connect()
    for side in "ab":
        session.read_parquet(str(folder / f"{side}.parquet")).to_memtable().to_view(side)
    query = """SELECT a.a_id, b.b_id, ST_Intersection(a.geometry, b.geometry) AS geometry
               FROM a JOIN b ON ST_Intersects(a.geometry, b.geometry)"""
    return lambda: session.sql(query).to_arrow_table()


if __name__ == "__main__":
    calls = {
        "geopandas": lambda folder: frames_call(gpd.overlay, folder),
        "python": overlace_call,
        "arrow": arrow_call,
        "sedonadb": sedonadb_call,
    }
    call = calls[sys.argv[1]](Path(sys.argv[2]))
    start = time.perf_counter()
    result = call()
    print(time.perf_counter() - start)
