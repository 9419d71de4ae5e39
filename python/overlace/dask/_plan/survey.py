"""The first pass over a layer: its size, its CRS, its faults and samples of its geometry."""

from collections.abc import Sequence
from math import isqrt
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyarrow as pa
from dask.sizeof import sizeof

from overlace import _native
from overlace._arrays import POINT, Integers, Reals
from overlace._native import Attributes, Shard
from overlace._tables import Table
from overlace.dask._features import boxes_of
from overlace.dask._notices import Counted, Notice
from overlace.dask._plan.numbers import Numbers, Wanted
from overlace.dask._plan.tiling import extent_of

_SAMPLE_SIZE = 2048
_LARGEST_COUNT = 16

#: The most values that a field may have, for each to get a column.
MAX_CATEGORIES = 1000

#: Kinds of features. Those from 0 to 7 have a bit for each dimension that the feature has.
EMPTY, COVERING_NOTHING, REPEATING_A_RING = 0, 8, 9


class Partition(Protocol):
    """Some rows of a layer. Errors give the name, and count features from the first row."""

    name: str
    first_row: int

    def read(self) -> tuple[Table, Any]:
        """A table with the geometry, and the attributes."""


class Destination(NamedTuple):
    """The CRS that a layer is brought into, and the extent of the first layer there."""

    crs: str
    extent: list[float]


class Loaded(NamedTuple):
    shard: Shard
    attributes: Any
    #: As it was given.
    crs: str | None
    #: What reading has changed, without the name of the partition.
    notices: list[str]
    #: How it was reprojected, if it was.
    route: str | None


def load(partition: Partition, destination: Destination | None) -> Loaded:
    (table, attributes), name = partition.read(), partition.name
    shard, crs, notices = Shard.read((name, table), partition.first_row)
    route = None
    if crs and destination and not _native.same_crs(crs, destination.crs):
        shard, route = shard.moved(name, partition.first_row, crs, destination.crs, destination.extent)
    notices = [notice.removeprefix(f"{name}: ") for notice in notices]
    return Loaded(shard, attributes, crs, notices, route)


class Survey:
    """What planning needs to know of one partition."""

    def __init__(
        self, partition: Partition, destination: Destination | None, categorical: Sequence[str], numeric: Wanted
    ) -> None:
        shard, attributes, self.crs, self.notices, self.route = load(partition, destination)
        boxes, dimensions = boxes_of(shard), shard.dimensions()
        self.name, self.features, self.extent = partition.name, len(boxes), extent_of(boxes)
        self.points, self.attribute_bytes = int(shard.point_counts().sum()), sizeof(attributes)

        step = 1 + self.points // _SAMPLE_SIZE
        points, owners = shard.sample_points(step)
        self.sample = points.reshape(-1, 2), np.full(len(owners), float(step)), boxes[owners, 2:] - boxes[owners, :2]
        edges, parts = shard.sample_edges()
        self.edges, self.edge_parts, self.edge_step = edges.reshape(-1, 4), parts.reshape(-1, 2), isqrt(self.points)

        kinds: list[Any] = [np.flatnonzero(dimensions == bits) for bits in range(8)] + shard.flaws()
        #: For each kind of feature, how many there are and the first.
        self.kinds = {kind: (len(rows), int(rows[0])) for kind, rows in enumerate(kinds) if len(rows)}
        self.values = {field: _distinct(attributes, field, self.name) for field in categorical}
        self.telling_cells = numeric.telling_cells(self.name, attributes, partition.first_row)
        self.landmarks = _landmarks(boxes[dimensions > 1 << POINT])


class Layer:
    """What the surveys of its partitions add up to."""

    def __init__(self, name: str, surveys: Sequence[Survey], numeric: Wanted) -> None:
        self.name = name
        self.first_ids: Integers = np.cumsum([0] + [survey.features for survey in surveys])
        self.points = sum(survey.points for survey in surveys)
        self.attribute_bytes = sum(survey.attribute_bytes for survey in surveys)
        self.extent: Reals = extent_of(np.array([survey.extent for survey in surveys]))
        self.kinds: dict[int, tuple[int, int]] = {}
        for survey, first_id in zip(surveys, self.first_ids.tolist(), strict=False):
            for kind, (count, row) in survey.kinds.items():
                earlier, first = self.kinds.get(kind, (0, first_id + row))
                self.kinds[kind] = earlier + count, first
        self.values = {
            field: _distinct(pa.concat_tables(survey.values[field] for survey in surveys), field, name)
            for field in surveys[0].values
        }
        placed = [survey for survey in surveys if survey.points] or surveys[:1]
        self.crs, unconverted = _one_crs(name, placed)
        self.numbers = Numbers(name, numeric, [survey.telling_cells for survey in surveys], self.first_ids)
        self.landmarks = _landmarks(np.concatenate([survey.landmarks for survey in surveys]))
        notices = [notice for survey in surveys for notice in survey.notices] + unconverted + _one_route(name, placed)
        self.notices: list[Notice] = [f"{name}: {notice}" for notice in dict.fromkeys(notices)]
        self.notices += self.numbers.notices

    @property
    def place(self) -> tuple[str, str | None, list[float]]:
        return self.name, self.crs, self.extent.tolist()

    def has(self, dimension: int) -> bool:
        return any(kind < 8 and kind >> dimension & 1 for kind in self.kinds)

    def counted(self, kinds: Sequence[int], what: str) -> list[Counted]:
        found = [self.kinds[kind] for kind in kinds if kind in self.kinds]
        counts, firsts = zip(*found, strict=True) if found else ((), ())
        return [Counted(self.name, what, sum(counts), min(firsts))] if found else []

    def losses(self, fate: str) -> list[Notice]:
        """What reading has changed, and the features that are less than they seem."""
        return [
            *self.notices,
            *self.counted([COVERING_NOTHING], f"with no area or length {fate}"),
            *self.counted([REPEATING_A_RING], "with a repeated ring, whose two copies cancel by the even-odd rule"),
        ]


def _distinct(table: Table, field: str, name: str) -> Table:
    """Each value of a field once, in sorted order."""
    groups, labels = Attributes((name, table), len(table)).categories(field)
    if len(labels) > MAX_CATEGORIES:
        raise ValueError(f'{name}: shares are given for at most {MAX_CATEGORIES} values, and "{field}" has more')
    values, firsts = np.unique(groups, return_index=True)
    return table.select([field]).take(firsts[values >= 0])


def _landmarks(boxes: Reals) -> Reals:
    """The boxes in which a projection distorts most: the largest, and the outermost."""
    if not len(boxes):
        return boxes
    largest = np.argsort(np.hypot(*(boxes[:, 2:] - boxes[:, :2]).T))[-_LARGEST_COUNT:]
    return boxes[sorted({*largest, *boxes[:, :2].argmin(axis=0), *boxes[:, 2:].argmax(axis=0)})]


def _one_crs(name: str, surveys: Sequence[Survey]) -> tuple[str | None, list[str]]:
    """That of the first part, and a notice if another part has another coordinate epoch."""
    first, notices = surveys[0], []
    for other in (survey for survey in surveys if survey.crs != first.crs):
        if not (first.crs and other.crs and _native.same_crs(first.crs, other.crs)):
            raise ValueError(f"{name}: its parts disagree in their CRS: {first.name} and {other.name}")
        notices += _native.alignment_notices(*((own.name, own.crs, [np.nan] * 4) for own in (other, first)))
    return first.crs, notices[:1]


def _one_route(name: str, surveys: Sequence[Survey]) -> list[str]:
    """Each partition chooses the datum shift for its own place, and two shifts would tear neighbours apart."""
    routes = list(dict.fromkeys(survey.route for survey in surveys if survey.route))
    if len(routes) > 1:
        raise ValueError(
            f"{name}: one part of it would be {routes[0]}, and another {routes[1]}; reproject the whole layer first"
        )
    return routes
