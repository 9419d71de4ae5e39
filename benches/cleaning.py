"""Time `clean` beside Shapely's and mapshaper's and check its results. Time a union with and without `--snap`.

Overlace and mapshaper are timed as whole processes, and Shapely as a call on geometries in memory. All get the same
gap width. Shapely keeps its default snapping, without which it fails on `vintages`. Exits 1 if a cleaned layer is no
coverage, has moved over 1.25 times the area that Shapely's has, or has more holes.
"""

import argparse
import json
import subprocess
import time
from functools import partial
from pathlib import Path
from statistics import median

import geopandas as gpd
import numpy as np
import shapely
from jobs import timed
from numpy.typing import NDArray
from workloads import WORKLOADS, write_pair

LAYERS = ["vintages/a", "vintages/b", "zones/b"]
#: In degrees, and about the same in metres.
DISTANCE, IN_METRES = 1e-4, "10m"
REPEATS = 5


def seconds_of(*command: object) -> float:
    start = time.perf_counter()
    subprocess.run([str(word) for word in command], check=True, capture_output=True)
    return time.perf_counter() - start


def shapes(path: Path) -> NDArray[np.object_]:
    return np.asarray(gpd.read_parquet(path).geometry)


def moved(before: NDArray[np.object_], after: NDArray[np.object_]) -> float:
    has_changed = ~shapely.equals_identical(before, after)
    return float(np.nansum(shapely.area(shapely.symmetric_difference(before[has_changed], after[has_changed]))))


def is_coverage(geometries: NDArray[np.object_]) -> bool:
    """GEOS 3.14 wrongly rejects an unshared edge that ends where two rings of another polygon touch."""
    edges, polygons = (shapely.get_parts(own) for own in (shapely.coverage_invalid_edges(geometries), geometries))
    rings, owners = shapely.get_rings(polygons, return_index=True)
    tree = shapely.STRtree(rings)

    def is_at_a_touch(edge: shapely.LineString) -> bool:
        met = (owners[tree.query(point, "intersects")] for point in shapely.points(shapely.get_coordinates(edge)))
        return any(len({*own}) < len(own) for own in met)

    return all(map(is_at_a_touch, edges[shapely.length(edges) > 0]))


def counts(command: str, path: Path) -> dict[str, int]:
    found: dict[str, int] = json.loads(
        subprocess.run([command, "check", path, "--json"], capture_output=True, check=False).stdout
    )
    return found


def cleaning(command: str, root: Path, skips_mapshaper: bool) -> None:
    titles = ["layer", "clean, s", "Shapely, s", "mapshaper, s", "area moved / Shapely's", "holes left", "by Shapely"]
    print(f"\n| {' | '.join(titles)} |\n|---|{'--:|' * (len(titles) - 1)}")
    for name in LAYERS:
        path, ours, theirs = (root / f"{name}{suffix}.parquet" for suffix in ("", "-clean", "-shapely"))
        arguments = [command, "clean", path, "--max-gap", DISTANCE, "-o", ours]
        our_time = median(seconds_of(*arguments) for _ in range(REPEATS))
        given = shapes(path)
        cleaned, their_time = timed(partial(shapely.coverage_clean, given, gap_width=DISTANCE))
        gpd.GeoDataFrame(geometry=cleaned).to_parquet(theirs)
        mapshaper = ["mapshaper-xl", root / f"{name}.shp", "-clean", f"gap-width={IN_METRES}", "-o", root / "clean.shp"]
        mapshaper_time = np.nan if skips_mapshaper else seconds_of(*mapshaper)

        assert counts(command, path)["is_clean"] == shapely.coverage_is_valid(given)
        assert counts(command, ours)["is_clean"] and is_coverage(shapes(ours))
        areas = moved(given, shapes(ours)), moved(given, cleaned)
        holes = [counts(command, own)["holes"] for own in (ours, theirs)]
        ratio = f"{areas[0] / areas[1]:.2f}" if areas[0] else "none moved"
        times = " | ".join(f"{own:.2f}" for own in (our_time, their_time, mapshaper_time))
        print(f"| {name} | {times} | {ratio} | {holes[0]} | {holes[1]} |", flush=True)
        assert areas[0] <= 1.25 * areas[1] and holes[0] <= holes[1]


def snapping(command: str, root: Path) -> None:
    print(f"\n| workload | union, s | with `--snap {DISTANCE}` | ratio |\n|---|--:|--:|--:|")
    for folder in (root / "vintages", root / "zones"):
        union = [command, "union", folder / "a.parquet", folder / "b.parquet", "-o", folder / "union.parquet"]
        runs = [[seconds_of(*union), seconds_of(*union, "--snap", DISTANCE)] for _ in range(REPEATS)]
        plain, snapped = map(median, zip(*runs, strict=True))
        print(f"| {folder.name} | {plain:.2f} | {snapped:.2f} | {snapped / plain:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skip", nargs="+", default=[], choices=["mapshaper"])
    parser.add_argument("--folder", type=Path, default=Path("target/workloads"), help="keeps the inputs")
    parser.add_argument("--command", default="overlace")
    args = parser.parse_args()
    for name in ("vintages", "zones"):
        formats = ["parquet"] if args.skip else ["parquet", "shp"]
        if missing := [own for own in formats if not (args.folder / name / f"b.{own}").exists()]:
            write_pair(args.folder / name, WORKLOADS[name](), missing)
    snapping(args.command, args.folder)
    cleaning(args.command, args.folder, bool(args.skip))


if __name__ == "__main__":
    main()
