"""The first pass over a layer: its size, its CRS, its faults and samples of its geometry."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyarrow as pa
from dask.sizeof import sizeof

from overlace import _native
from overlace._arrays import POINT, Integers, Reals
from overlace._native import Attributes, Shard
from overlace._tables import Table
from overlace.dask._features import NO_ATTRIBUTES, boxes_of
from overlace.dask._notices import Counted, Notice
from overlace.dask._plan.numbers import Numbers, Wanted
from overlace.dask._plan.tiling import extent_of

_SAMPLE_SIZE = 2048
_LARGEST_COUNT = 16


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
    return Loaded(shard, attributes, crs, notices, route)


class Survey:
    """What planning needs to know of one partition."""

    def __init__(
        self,
        partition: Partition,
        operation: str,
        destination: Destination | None,
        categorical: Sequence[str],
        numeric: Wanted,
    ) -> None:
        shard, attributes, self.crs, self.notices, self.route = load(partition, destination)
        boxes, dimensions = boxes_of(shard), shard.dimensions()
        self.name, self.features, self.extent = partition.name, len(boxes), extent_of(boxes)
        self.points, self.attribute_bytes = int(shard.point_counts().sum()), sizeof(attributes)

        step = 1 + self.points // _SAMPLE_SIZE
        points, owners = shard.sample_points(step)
        self.sample = points.reshape(-1, 2), np.full(len(owners), float(step)), boxes[owners, 2:] - boxes[owners, :2]
        self.edges, self.firsts, self.losses = shard.sample_edges(), shard.firsts(), shard.losses(operation)

        kinds = [np.flatnonzero(dimensions == bits) for bits in range(8)]
        #: By a bit for each dimension that a feature has: how many there are, and the first.
        self.kinds = {kind: (len(rows), int(rows[0])) for kind, rows in enumerate(kinds) if len(rows)}
        self.values = _distinct(f"a part of {self.name}", attributes, categorical)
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
        self.firsts, losses = list[tuple[int, int]](), list[Notice]()
        for survey, first_id in zip(surveys, self.first_ids.tolist(), strict=False):
            self.firsts += [(first_id + row, dimension) for row, dimension in survey.firsts]
            losses += [Counted(name, count, what, first_id + row) for count, what, row in survey.losses]
            for kind, (count, row) in survey.kinds.items():
                earlier, first = self.kinds.get(kind, (0, first_id + row))
                self.kinds[kind] = earlier + count, first
        values = pa.concat_tables(survey.values for survey in surveys)
        self.values = _distinct(name, values, values.column_names)
        placed = [survey for survey in surveys if survey.points] or surveys[:1]
        self.crs = _one_crs(name, placed)
        self.numbers = Numbers(name, numeric, [survey.telling_cells for survey in surveys], self.first_ids)
        self.landmarks = _landmarks(np.concatenate([survey.landmarks for survey in surveys]))
        notices = [notice for survey in surveys for notice in survey.notices] + _one_route(name, placed)
        self.notices: list[Notice] = [f"{name}: {notice}" for notice in dict.fromkeys(notices)]
        self.notices += [*self.numbers.notices, *losses]

    @property
    def place(self) -> tuple[str, str | None, list[float]]:
        return self.name, self.crs, self.extent.tolist()

    def has(self, dimension: int) -> bool:
        return any(kind >> dimension & 1 for kind in self.kinds)

    def counted(self, kinds: Sequence[int], what: str) -> list[Counted]:
        found = [self.kinds[kind] for kind in kinds if kind in self.kinds]
        counts, firsts = zip(*found, strict=True) if found else ((), ())
        return [Counted(self.name, sum(counts), what, min(firsts))] if found else []


def _distinct(name: str, attributes: Any, fields: Sequence[str]) -> Table:
    """Some rows that have each value of these fields among them."""
    if not fields:
        return NO_ATTRIBUTES
    table = attributes.select(fields)
    return table.take(np.array(Attributes((name, table), len(table)).rows_with_each_value(fields), np.int64))


def _landmarks(boxes: Reals) -> Reals:
    """The boxes in which a projection distorts most: the largest, and the outermost."""
    if not len(boxes):
        return boxes
    largest = np.argsort(np.hypot(*(boxes[:, 2:] - boxes[:, :2]).T))[-_LARGEST_COUNT:]
    return boxes[sorted({*largest, *boxes[:, :2].argmin(axis=0), *boxes[:, 2:].argmax(axis=0)})]


def _one_crs(name: str, surveys: Sequence[Survey]) -> str | None:
    """Footers have been compared already. A CRS that they only imply, or that the geometries name, shows in reading."""
    first = surveys[0]
    for other in (survey for survey in surveys if survey.crs != first.crs):
        if not (first.crs and other.crs and _native.same_crs(first.crs, other.crs)):
            raise ValueError(f"{name}: its parts disagree in their CRS: {first.name} and {other.name}")
    return first.crs


def _one_route(name: str, surveys: Sequence[Survey]) -> list[str]:
    """Each partition chooses the datum shift for its own place, and two shifts would tear neighbours apart."""
    routes = list(dict.fromkeys(survey.route for survey in surveys if survey.route))
    if len(routes) > 1:
        raise ValueError(
            f"{name}: one part of it would be {routes[0]}, and another {routes[1]}; reproject the whole layer first"
        )
    return routes
