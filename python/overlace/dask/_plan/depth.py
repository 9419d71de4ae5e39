"""Whether a whole layer overlaps deeply. That bears on the vertices of its rows, so no tile may judge for itself."""

from collections.abc import Sequence
from typing import Any

from dask import delayed
from dask.delayed import Delayed

from overlace import _native
from overlace._arrays import POLYGON, Integers, Reals
from overlace.dask._graph import gathered
from overlace.dask._plan.survey import Destination, Layer, Partition, Survey, load

#: Edges of the whole layer, the most hits that they may have, and the first row of each partition.
_Sample = tuple[Reals, int, Integers]


def overlaps_deeply(partitions: Sequence[Any], destination: Any, layer: Delayed, surveys: Delayed) -> Delayed:
    sample = delayed(_sample)(layer, surveys)
    hits = (delayed(_hits)(partition, number, destination, sample) for number, partition in enumerate(partitions))
    return delayed(_pass_the_limit)(gathered(hits), sample)


def _sample(layer: Layer, surveys: Sequence[Survey]) -> _Sample:
    # An array that came from another worker may be misaligned, and its copy is not.
    parts = [(own.edges.copy(), int(first), own.points) for own, first in zip(surveys, layer.first_ids, strict=False)]
    return *_native.depth_sample(parts, layer.has(POLYGON)), layer.first_ids


def _hits(partition: Partition, number: int, destination: Destination | None, sample: _Sample) -> int:
    edges, limit, first_ids = sample
    return load(partition, destination).shard.hits(edges.copy(), int(first_ids[number]), limit) if len(edges) else 0


def _pass_the_limit(hits: list[int], sample: _Sample) -> bool:
    return sum(hits) > sample[1]
