"""The layers of the jobs that `jobs.py` times. Most lie in a square of 10 km."""

from collections.abc import Callable

import numpy as np
import shapely
from geopandas import GeoDataFrame
from numpy.typing import NDArray
from workloads import LONLAT, counties, frame, hexagons, parcels

CORNER, SIDE = np.array([500_000.0, 5_600_000.0]), 10_000


class Maker:
    """Makes random layers. Each has `scale` times the features that are asked for."""

    def __init__(self, seed: int, scale: float) -> None:
        self.random, self.scale = np.random.default_rng(seed), scale

    def scaled(self, count: int) -> int:
        return int(count * self.scale)

    def places(self, *shape: int) -> NDArray[np.float64]:
        return np.asarray(CORNER + self.random.uniform(0, SIDE, (*shape, 2)))

    def buffers(self, count: int) -> GeoDataFrame:
        """Service areas that nearly all overlap each other."""
        return frame(shapely.buffer(shapely.points(self.places(self.scaled(count))), 5_000, quad_segs=16))

    def rings(self, count: int) -> GeoDataFrame:
        """Discs of growing size around one point."""
        return frame(shapely.buffer(shapely.Point(CORNER + SIDE / 2), np.linspace(100, 5_000, self.scaled(count))))

    def corridors(self, count: int) -> GeoDataFrame:
        """Buffered routes: each overlaps many others, and none lies inside the rest."""
        count = self.scaled(count)
        starts = self.places(count, 1)
        steps = self.random.normal(0, 150, (count, 1, 2)) + self.random.normal(0, 100, (count, 30, 2))
        return frame(shapely.buffer(shapely.linestrings(starts + steps.cumsum(axis=1)), 150, quad_segs=4))

    def tracks(self, count: int) -> GeoDataFrame:
        """GPS tracks along the streets of one town, with a fix every 25 m and 5 m of noise."""
        count = self.scaled(count)
        steps = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])[self.random.integers(4, size=(count, 25))]
        corners = np.abs((self.random.integers(20, size=(count, 1, 2)) + steps.cumsum(axis=1) + 20) % 40 - 20) * 500.0
        fixes = np.linspace(corners[:, :-1], corners[:, 1:], 20, endpoint=False, axis=2).reshape(count, -1, 2)
        return frame(shapely.linestrings(CORNER + fixes + self.random.normal(0, 5, fixes.shape)))

    def flows(self, count: int) -> GeoDataFrame:
        """Straight lines from anywhere to anywhere."""
        return frame(shapely.linestrings(self.places(self.scaled(count), 2)))

    def towns(self, count: int) -> GeoDataFrame:
        return frame(shapely.points(self.random.uniform((-120, 28), (-75, 48), (self.scaled(count), 2))), LONLAT)


def districts() -> GeoDataFrame:
    west, south = CORNER
    return frame(hexagons(west + 500, south + 500, west + SIDE + 2_000, south + SIDE + 2_000, 1_500))


def with_circle(layer: GeoDataFrame, radius: float = 0.48) -> list[GeoDataFrame]:
    """The radius is a share of its width."""
    west, south, east, north = layer.total_bounds
    return [layer, frame([shapely.Point((west + east) / 2, (south + north) / 2).buffer(radius * (east - west), 64)])]


#: The operation of each job, and its layers. A dissolve goes by the column `group`.
JOBS: dict[str, tuple[str, Callable[[Maker], list[GeoDataFrame]]]] = {
    "merge-buffers": ("dissolve", lambda make: [make.buffers(5_000).assign(group=0)]),
    "merge-corridors": ("dissolve", lambda make: [make.corridors(2_000).assign(group=0)]),
    "merge-by-owner": ("dissolve", lambda make: [make.buffers(5_000).assign(group=lambda own: own.index // 5)]),
    "merge-counties": ("dissolve", lambda _: [counties().assign(group=lambda own: own["STATEFP"])]),
    "cut-buffers": ("intersection", lambda make: [make.buffers(2_000), districts()]),
    "cut-rings": ("identity", lambda make: [make.rings(1_000), districts()]),
    "erase-corridors": ("difference", lambda make: [parcels(10_000, 5), make.corridors(500)]),
    "clip-by-buffers": (
        "clip",
        lambda make: [frame(shapely.points(2 * make.places(20_000) - CORNER)), make.buffers(5_000)],
    ),
    "clip-parcels": ("clip", lambda make: with_circle(parcels(make.scaled(200_000), 6))),
    "clip-tracks": ("clip", lambda make: with_circle(make.tracks(3_000))),
    "cut-flows": ("intersection", lambda make: [make.flows(10_000), districts()]),
    "locate-towns": ("intersection", lambda make: [make.towns(500_000), counties()]),
}
#: Jobs in which reading a frame is most of the work. They are timed from Python alone.
SMALL_JOBS: dict[str, tuple[str, Callable[[Maker], list[GeoDataFrame]]]] = {
    "clip-by-small-mask": ("clip", lambda make: with_circle(parcels(make.scaled(200_000), 6), 0.01)),
    "cut-by-small-mask": ("intersection", lambda make: with_circle(parcels(make.scaled(200_000), 6), 0.01)),
    "locate-in-districts": (
        "intersection",
        lambda make: [frame(shapely.points(make.places(make.scaled(500_000)))), districts()],
    ),
}
