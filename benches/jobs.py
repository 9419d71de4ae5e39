"""Time everyday jobs, whose answer is much smaller than the arrangement of their input, beside GeoPandas.

The command is timed as a whole process, files included. The Python package and GeoPandas are timed as calls on frames
in memory. A result is right if it is valid, each row has the size of GeoPandas' row, and there are at most 1.5 times
as many vertices. Exits 1 if any is not.
"""

import argparse
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple, TypeVar

import geopandas as gpd
import numpy as np
import overlace
import pandas as pd
import shapely
from job_layers import JOBS, SMALL_JOBS, Maker
from workloads import write_pair

SECONDS, BYTES = 20, 6 << 30
REPEATS = 3

T = TypeVar("T")


class Wrong(Exception):
    """A job gave no result, or a wrong one."""


class Seconds(NamedTuple):
    geopandas: float
    command: float
    python: float


def timed(call: Callable[[], T]) -> tuple[T, float]:
    """A quick call runs several times, and the median counts."""
    results: list[T] = []
    times: list[float] = []
    while not times or (len(times) < REPEATS and times[0] < 2):
        results.clear()
        start = time.perf_counter()
        results.append(call())
        times.append(time.perf_counter() - start)
    return results[0], median(times)


def by_geopandas(operation: str, layers: list[gpd.GeoDataFrame], keeps_type: bool = True) -> gpd.GeoDataFrame:
    """The quickest way that GeoPandas offers."""
    if operation == "dissolve":
        method = "coverage" if "STATEFP" in layers[0] else "unary"
        return layers[0][["group", "geometry"]].dissolve("group", as_index=False, method=method)
    if operation == "clip":
        return gpd.clip(*layers, keep_geom_type=keeps_type)
    if operation == "intersection" and layers[0].geometry.iloc[0].geom_type == "Point":
        return gpd.sjoin(*layers)
    return gpd.overlay(*layers, how=operation, keep_geom_type=True)


def by_package(operation: str, layers: list[gpd.GeoDataFrame], keeps_type: bool = True) -> gpd.GeoDataFrame:
    if operation == "dissolve":
        return overlace.dissolve(layers[0][["group", "geometry"]], "group", as_index=False)
    if operation == "clip":
        return overlace.clip(layers[0], layers[1], keep_geom_type=keeps_type)
    return overlace.overlay(layers[0], layers[1], how=operation, keep_geom_type=True)  # type: ignore[arg-type]


def by_command(command: str, operation: str, paths: list[Path], output: Path) -> None:
    keys = ["--by", "group"] if operation == "dissolve" else []
    with subprocess.Popen([command, operation, *paths, *keys, "-o", output, "-q"], stderr=subprocess.PIPE) as child:
        # Set from outside, since `preexec_fn` would put a copy of this large process into the time.
        resource.prlimit(child.pid, resource.RLIMIT_AS, (BYTES, BYTES))
        try:
            _, errors = child.communicate(timeout=SECONDS)
        except subprocess.TimeoutExpired:
            child.kill()
            raise Wrong(f"the command gave no result in {SECONDS} s") from None
    if child.returncode:
        raise Wrong(f"the command ended with {child.returncode}: {errors.decode().strip()[:80]}")


def sizes(result: gpd.GeoDataFrame) -> pd.Series:
    """The count, length or area for each key."""
    keys = [result[name].fillna(-1).astype(int) for name in ("group", "a_id", "b_id") if name in result]
    geometries = np.asarray(result.geometry)
    size = np.choose(shapely.get_dimensions(geometries), [1.0, shapely.length(geometries), shapely.area(geometries)])
    return pd.Series(size).groupby([key.to_numpy() for key in keys]).sum()


def check(who: str, ours: gpd.GeoDataFrame, theirs: gpd.GeoDataFrame) -> None:
    own, other = sizes(ours).align(sizes(theirs), fill_value=0)
    if wrong := np.count_nonzero(~np.isclose(own, other, rtol=1e-7, atol=1e-9 * other.max())):
        raise Wrong(f"{wrong} of {len(own)} rows of {who} differ")
    if not ours.is_valid.all():
        raise Wrong(f"{who} gave invalid rows")
    if (ratio := ours.count_coordinates().sum() / theirs.count_coordinates().sum()) > 1.5:
        raise Wrong(f"{who} gave {ratio:.1f} times the vertices")


def measure(command: str, operation: str, folder: Path) -> Seconds:
    """The command goes first, since only a process of its own can be held to the limits."""
    paths, output = sorted(folder.glob("[ab].parquet")), folder / "out.parquet"
    _, command_time = timed(partial(by_command, command, operation, paths, output))
    layers = [gpd.read_parquet(path) for path in paths]
    theirs, their_time = timed(partial(by_geopandas, operation, layers))
    check("the command", gpd.read_parquet(output), theirs)
    ours, python_time = timed(partial(by_package, operation, layers))
    check("the package", ours, theirs)
    return Seconds(their_time, command_time, python_time)


def compare_small_jobs(names: list[str], make: Maker) -> int:
    """How many are right. A clip keeps all types, which is quicker, and GeoPandas has its index from the first call."""
    print("\n| small job | GeoPandas, s | Python, s | GeoPandas / Python |\n|---|--:|--:|--:|")
    right = 0
    for name in names:
        operation, make_layers = SMALL_JOBS[name]
        layers = [own.assign(**{f"{side}_id": own.index}) for side, own in zip("ab", make_layers(make), strict=True)]
        (theirs, their_time), (ours, our_time) = (
            timed(partial(call, operation, layers, keeps_type=False)) for call in (by_geopandas, by_package)
        )
        try:
            check("the package", ours, theirs)
        except Wrong as fault:
            print(f"| {name} | {fault} | | |", flush=True)
            continue
        print(f"| {name} | {their_time:.3f} | {our_time:.3f} | {their_time / our_time:.1f} |", flush=True)
        right += 1
    return right


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    known = [*JOBS, *SMALL_JOBS]
    parser.add_argument("names", nargs="*", default=known, help=", ".join(known))
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the number of features")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=Path, default=Path("target/workloads"), help="keeps the inputs")
    parser.add_argument("--command", default="overlace")
    args = parser.parse_args()
    if unknown := [name for name in args.names if name not in known]:
        parser.error(f"there is no job {unknown[0]}")

    print("\n| job | GeoPandas, s | command, s | Python, s | GeoPandas / command | GeoPandas / Python |")
    print(f"|---|{'--:|' * 5}")
    ratios = []
    for name in (name for name in args.names if name in JOBS):
        (operation, make_layers), folder = JOBS[name], args.folder / f"{name}-{args.scale:g}-{args.seed}"
        if not (folder / "a.parquet").exists():
            write_pair(folder, make_layers(Maker(args.seed, args.scale)), ["parquet"])
        try:
            seconds = measure(args.command, operation, folder)
        except Wrong as fault:
            print(f"| {name} | {fault} | | | | |", flush=True)
            continue
        ratios.append((seconds.geopandas / seconds.command, seconds.geopandas / seconds.python))
        cells = [f"{own:.3f}" for own in seconds] + [f"{ratio:.1f}" for ratio in ratios[-1]]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    if ratios:
        columns = list(zip(*ratios, strict=True))
        print(f"| least | | | | {' | '.join(f'{min(column):.1f}' for column in columns)} |")
        print(f"| geometric mean | | | | {' | '.join(f'{geometric_mean(column):.1f}' for column in columns)} |")
    small = [name for name in args.names if name in SMALL_JOBS]
    right = len(ratios) + (compare_small_jobs(small, Maker(args.seed, args.scale)) if small else 0)
    print(f"\n{right} of {len(args.names)} jobs right")
    sys.exit(right < len(args.names))


if __name__ == "__main__":
    main()
