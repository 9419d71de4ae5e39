"""Time `overlaps` beside `intersection`, and `area_interpolate` beside tobler's, and check that they agree.

The commands are timed as whole processes, in turn. The two functions are timed as calls on frames in memory.
Exits 1 if any result differs.
"""

import argparse
import subprocess
import time
import warnings
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import geopandas as gpd
import numpy as np
import overlace
import pandas as pd
import shapely
from job_layers import JOBS, Maker
from jobs import timed
from numpy.typing import NDArray
from workloads import WORKLOADS, write_pair

#: The jobs of `jobs.py` with two layers, of which one overlaps deeply.
PILED_JOBS = ["cut-buffers", "cut-rings", "erase-corridors", "clip-by-buffers", "clip-tracks", "cut-flows"]
BESIDE_TOBLER = ["vintages", "hexes", "parcels"]
#: Its 30 million pairs would be timed mostly as files.
SCALES = {"clip-by-buffers": 0.02}
REPEATS = 7


def prepared(root: Path, name: str) -> Path:
    scale = SCALES.get(name, 1)
    folder = root / (name if name in WORKLOADS else f"{name}-{scale:g}-1")
    if not (folder / "b.parquet").exists():
        write_pair(folder, WORKLOADS[name]() if name in WORKLOADS else JOBS[name][1](Maker(1, scale)), ["parquet"])
    return folder


def seconds_of(command: str, operation: str, folder: Path) -> float:
    (output := folder / f"{operation}.parquet").unlink(missing_ok=True)
    start = time.perf_counter()
    subprocess.run([command, operation, folder / "a.parquet", folder / "b.parquet", "-o", output, "-q"], check=True)
    return time.perf_counter() - start


def square_metres(pieces: gpd.GeoSeries) -> NDArray[np.float64]:
    """By an equal-area projection, ring by ring, since GEOS repairs a thin polygon that it densifies."""
    parts, rows = shapely.get_parts(np.asarray(pieces), return_index=True)
    rings, places = shapely.get_rings(parts, return_index=True)
    dense = gpd.GeoSeries(shapely.segmentize(rings, 0.01), crs=pieces.crs).to_crs("+proj=cea +datum=NAD83 +over")
    signs = np.where(np.diff(places, prepend=-1) > 0, 1, -1)
    return np.bincount(rows[places], signs * shapely.area(shapely.polygons(np.asarray(dense)))).astype(np.float64)


def check_sizes(folder: Path) -> None:
    """The table has the rows of the intersection, and the sizes of its pieces."""
    table, pieces = pd.read_parquet(folder / "overlaps.parquet"), gpd.read_parquet(folder / "intersection.parquet")
    np.testing.assert_array_equal(table[["row_1", "row_2"]], pieces[["a_id", "b_id"]])
    if pieces.crs.is_geographic:
        sizes, slack = square_metres(pieces.geometry), 1e-5
    else:
        own, slack = np.asarray(pieces.geometry), 1e-10
        sizes = np.choose(shapely.get_dimensions(own), [1.0, shapely.length(own), shapely.area(own)])
    np.testing.assert_allclose(table["size"], sizes, rtol=slack, atol=slack * sizes.mean())


def beside_intersection(command: str, root: Path, title: str, names: list[str]) -> None:
    print(f"\n| {title} | intersection, s | overlaps, s | ratio |\n|---|--:|--:|--:|")
    ratios = []
    for name in names:
        folder = prepared(root, name)
        runs = [[seconds_of(command, own, folder) for own in ("intersection", "overlaps")] for _ in range(REPEATS)]
        pieces, table = map(median, zip(*runs, strict=True))
        check_sizes(folder)
        ratios.append(table / pieces)
        print(f"| {name} | {pieces:.3f} | {table:.3f} | {ratios[-1]:.2f} |", flush=True)
    print(f"| geometric mean | | | {geometric_mean(ratios):.2f} |")


def beside_tobler(root: Path, names: list[str]) -> None:
    from tobler.area_weighted import area_interpolate

    print("\n| workload | tobler, s | area_interpolate, s | ratio |\n|---|--:|--:|--:|")
    for name in names:
        source, target = (gpd.read_parquet(prepared(root, name) / f"{side}.parquet") for side in "ab")
        arguments = source.assign(count=source["a_id"] + 1.0, rate=source["a_id"] % 7 + 1.0), target
        (theirs, their_time), (ours, our_time) = (
            timed(partial(own, *arguments, ["count"], ["rate"]))
            for own in (area_interpolate, overlace.area_interpolate)
        )
        np.testing.assert_allclose(ours[["count", "rate"]], theirs[["count", "rate"]], rtol=1e-5, atol=1e-6)
        print(f"| {name} | {their_time:.2f} | {our_time:.3f} | {their_time / our_time:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[*WORKLOADS, *PILED_JOBS])
    parser.add_argument("--skip", nargs="+", default=[], choices=["tobler"])
    parser.add_argument("--folder", type=Path, default=Path("target/workloads"), help="keeps the inputs")
    parser.add_argument("--command", default="overlace")
    args = parser.parse_args()
    if unknown := [name for name in args.names if name not in [*WORKLOADS, *PILED_JOBS]]:
        parser.error(f"there is no workload or job {unknown[0]}")
    warnings.filterwarnings("ignore", "Geometry is in a geographic CRS")
    for title, known in (("workload", WORKLOADS), ("job", PILED_JOBS)):
        if names := [name for name in args.names if name in known]:
            beside_intersection(args.command, args.folder, title, names)
    if not args.skip and (names := [name for name in args.names if name in BESIDE_TOBLER]):
        beside_tobler(args.folder, names)


if __name__ == "__main__":
    main()
