#!/usr/bin/env python3
"""Uneven and deeply overlapping input: how the time grows with the size, and the plan's choice beside every route.

    python routes.py COMMAND DIR [JOB ...]

COMMAND must be built with the feature `force-route`. Each job runs at two sizes, of which the larger is ten times the
smaller. At that size each route is forced in turn, and given up once it has taken as long as the plan's choice.
"""

import argparse
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from workloads import frame, write_pair

Geometries = Any
RANDOM = np.random.default_rng(0)
SECONDS = 30


def points(count: int) -> Geometries:
    return shapely.points(RANDOM.uniform(0, 1000, (count, 2)))


def around(count: int, radius: Any) -> NDArray[np.float64]:
    angle = np.arange(count) * 2 * np.pi / count
    return np.asarray(np.c_[np.cos(angle), np.sin(angle)] * np.reshape(radius, (-1, 1)) + 500)


def squares(side: int) -> Geometries:
    edge, (column, row) = np.linspace(0, 1000, side + 1), np.divmod(np.arange(side * side), side)
    return shapely.box(edge[column], edge[row], edge[column + 1], edge[row + 1])


def buffers(count: int, depth: int = 12) -> Geometries:
    return shapely.buffer(points(count), 1000 * (depth / np.pi / count) ** 0.5, quad_segs=8)


def deeper(count: int) -> Geometries:
    """Their depth grows with their number."""
    return shapely.buffer(points(count), 300, quad_segs=8)


def river(count: int) -> Geometries:
    x = np.linspace(0, 1000, count)
    return [shapely.LineString(np.c_[x, 501 + 400 * np.sin(x / 100)])]


def coast(count: int) -> Geometries:
    return [shapely.Polygon(around(count, 470 + 15 * np.sin(np.arange(count) * 252 / count)))]


def star(count: int) -> Geometries:
    return [shapely.Polygon(around(count, 20 + 460 * (np.arange(count) % 2)))]


def lakes(count: int) -> Geometries:
    holes = shapely.get_exterior_ring(shapely.buffer(squares(int(count**0.5)), -300 / count**0.5))
    return [shapely.Polygon(shapely.box(0, 0, 1000, 1000).exterior, list(holes))]


def strips(count: int) -> Geometries:
    edge = np.linspace(0, 1000, count + 1)
    return gpd.GeoSeries(shapely.box(0, edge[:-1], 1000, edge[1:])).rotate(40, origin=(500, 500))


def trips(count: int) -> Geometries:
    """Along one straight road, each with its own ends."""
    return shapely.linestrings(RANDOM.uniform(0, 1000, (count, 2)), np.full((count, 2), 505.0))


def ellipse(count: int) -> Geometries:
    lake = shapely.Polygon(around(count, 480) * (1, 0.8))
    return [shapely.box(-99, -99, 1099, 1099) - lake]


def corridors(count: int) -> Geometries:
    ends = RANDOM.uniform(0, 1000, (count, 2))
    lines = shapely.linestrings(np.broadcast_to([0.0, 1000.0], ends.shape), ends)
    return shapely.buffer(lines, 50 / count, cap_style="flat")


def villages() -> Geometries:
    """Two blocks of parcels, far from each other."""
    return [parcel for x in (200, 800) for parcel in shapely.transform(squares(10), lambda xy, x=x: xy / 100 + x)]


def frames(count: int) -> Geometries:
    """Squares that all overlap, in a corner that the coast and the parcels leave free."""
    x, y = RANDOM.uniform(0, 50, (2, count))
    return shapely.box(x, y, x + 60, y + 60)


def parcels(count: int) -> Geometries:
    return shapely.transform(squares(int(count**0.5)), lambda xy: xy / 2 + 250)


def tracks(count: int) -> Geometries:
    """Each follows the road of `trips` for a while, and then crosses many of the others."""
    corners = RANDOM.uniform(0, 1000, (count, 4, 2))
    corners[:, :2, 1] = 505
    return shapely.linestrings(corners)


#: Each job's command, its smaller size, and its layers at a size.
JOBS: dict[str, tuple[str, int, Callable[[int], list[Geometries]]]] = {
    "points-in-slanted-strips": ("summarize", 1_000, lambda n: [strips(n), points(10 * n)]),
    "points-clipped-by-strips": ("clip", 1_000, lambda n: [points(10 * n), strips(n)[::2]]),
    "points-in-a-star": ("clip", 2_000, lambda n: [points(5 * n), star(n)]),
    "points-among-lakes": ("identity", 3_000, lambda n: [points(5 * n), lakes(n)]),
    "points-at-one-address": ("identity --apportion v", 10_000, lambda n: [np.repeat(points(1), n), squares(7)]),
    "addresses-on-addresses": ("difference", 10_000, lambda n: [np.repeat(points(2), n), points(n)]),
    "river-in-buffers": ("summarize", 500, lambda n: [buffers(n), river(20 * n)]),
    "buffers-by-a-coast": ("clip", 500, lambda n: [buffers(n), coast(30 * n)]),
    "buffers-among-lakes": ("difference", 500, lambda n: [buffers(n), lakes(3 * n)]),
    "buffers-by-buffers": ("difference", 500, lambda n: [buffers(n, 8), buffers(n, 8)]),
    "coast-among-buffers": ("overlaps", 200, lambda n: [[*coast(5 * n), *buffers(n, 6)], buffers(n, 6)]),
    "strips-by-squares": ("intersection", 1_000, lambda n: [strips(n), squares(3)]),
    "trips-on-one-road": ("intersection", 500, lambda n: [river(50) * n, squares(10)]),
    "trips-along-a-street": ("intersection", 1_000, lambda n: [trips(n), squares(10)]),
    "oval-lake": ("clean --max-gap 770", 2_000, lambda n: [ellipse(n)]),
    "deep-on-a-grid": ("intersection --grid-size 0.01", 200, lambda n: [deeper(n), squares(4)]),
    "deep-among-three": ("identity", 200, lambda n: [deeper(n), squares(3), squares(4)]),
    "deep-split": ("split", 200, lambda n: [deeper(n), river(100)]),
    "deep-in-one-feature": ("intersection", 500, lambda n: [[shapely.multipolygons(deeper(n))], squares(4)]),
    "frames-beside-a-coast": ("overlaps", 100, lambda n: [[*frames(n), *coast(1000 * n)], squares(4)]),
    "frames-beside-parcels": ("overlaps", 70, lambda n: [[*frames(n), *parcels(150 * n)], squares(4)]),
    "villages-by-corridors": ("difference", 300, lambda n: [villages(), corridors(n)]),
    "tracks-apportioned": ("intersection --apportion v", 200, lambda n: [trips(1), tracks(n)]),
    "deep-among-ten": ("identity", 100, lambda n: [deeper(n), *[squares(2)] * 9]),
    "tracks-snapped": ("identity --snap 0.01 --keep-lower-dimensions", 200, lambda n: [squares(4), tracks(n)]),
}


def seconds(command: list[str], route: int | None = None, limit: float = SECONDS) -> float:
    """The least of three runs, or infinity if the first passes the limit."""
    environment = os.environ | ({} if route is None else {"OVERLACE_ROUTE": str(route)})
    times: list[float] = []
    while len(times) < 3 and sum(times) < 2:
        start = time.perf_counter()
        try:
            subprocess.run(command, check=True, env=environment, timeout=limit, capture_output=True)
        except subprocess.TimeoutExpired:
            break
        times.append(time.perf_counter() - start)
    return min(times, default=float("inf"))


def prepared(program: str, folder: Path, job: str, scale: int) -> list[str]:
    words, size, make = JOBS[job]
    folder = folder / f"{job}-{scale}"
    if not folder.exists():
        layers = [frame(layer).assign(v=1.0) for layer in make(scale * size)]
        write_pair(folder, layers[:2], ["parquet"])
        for name, layer in zip("cdefghij", layers[2:], strict=False):
            layer.to_parquet(folder / f"{name}.parquet")
    inputs = sorted(map(str, folder.glob("[a-j].parquet")))
    return [program, *words.split(), *inputs, "-o", str(folder / "out.parquet")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command")
    parser.add_argument("folder", type=Path)
    parser.add_argument("jobs", nargs="*", default=[*JOBS])
    arguments = parser.parse_args()
    print("| job | s | at ten times the size | growth | over the best route |\n|---|--:|--:|--:|--:|")
    for job in arguments.jobs:
        small, large = (prepared(arguments.command, arguments.folder, job, scale) for scale in (1, 10))
        first, chosen = seconds(small), seconds(large)
        best = min(chosen, *(seconds(large, route, min(chosen, SECONDS)) for route in range(8)))
        print(f"| {job} | {first:.2f} | {chosen:.2f} | {chosen / first:.0f} | {chosen / best:.1f} |", flush=True)


if __name__ == "__main__":
    main()
