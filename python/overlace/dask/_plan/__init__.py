"""All that the tasks must agree on: the CRS, the tiles, and which layers overlap deeply."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from dask import delayed
from dask.delayed import Delayed

from overlace import _native
from overlace._arrays import DIMENSIONS, Reals
from overlace._engine import Settings
from overlace.dask._graph import gathered
from overlace.dask._notices import Notice
from overlace.dask._plan.depth import overlaps_deeply
from overlace.dask._plan.numbers import Wanted
from overlace.dask._plan.survey import Destination, Layer, Survey
from overlace.dask._plan.tiling import Tiling, extent_of

#: A name, and the partitions or the tasks that give them.
Input = tuple[str, Sequence[Any]]


class Plan:
    def __init__(
        self,
        layers: list[Layer],
        surveys: list[list[Survey]],
        deep: list[bool],
        destinations: list[Destination | None],
        count: int | Callable[[list[Layer]], int],
    ) -> None:
        self.layers, self.destinations = layers, destinations
        self.deep = sum(is_deep << number for number, is_deep in enumerate(deep))
        #: The layer whose CRS the result has.
        self.reference = next((layer for layer in layers if layer.crs), layers[0])
        samples = [survey.sample for of_layer in surveys for survey in of_layer]
        points, weights, spans = map(np.concatenate, zip(*samples, strict=True))
        extent = extent_of(np.array([layer.extent for layer in layers]))
        self.tiling = Tiling(extent, points, weights, spans, count(layers) if callable(count) else count)

    def settings(self, **settings: Any) -> Settings:
        """For one tile to take the route and keep the dimensions that the whole would."""
        whole = self.deep, [self.layers[0].has(dimension) for dimension in DIMENSIONS]
        return Settings(threads=1, whole=whole)._replace(**settings)

    def measuring(self, geodesic: bool | None, **settings: Any) -> Settings:
        """The same for a tile that measures sizes. `geodesic` is what the caller has asked for."""
        name, crs, _ = self.reference.place
        return self.settings(geodesic=_native.is_geodesic(name, crs, geodesic), crs=crs, **settings)

    def distortion(self, sizes: Sequence[bool], shares: Sequence[bool], within: Reals) -> list[str]:
        """The notice of a projection that distorts the sizes or the shares that are measured in each layer."""
        samples = [(layer.landmarks.tolist(), *both) for layer, *both in zip(self.layers, sizes, shares, strict=True)]
        notice = _native.distortion_notice((self.reference.name, self.reference.crs, within.tolist()), samples)
        return [notice] if notice else []

    def notices(self) -> list[Notice]:
        """What reading has changed, and the features that are less than they seem."""
        return [notice for layer in self.layers for notice in layer.notices]

    def alignment(self) -> list[str]:
        """What is assumed of the CRSs."""
        others = [layer.place for layer in self.layers if layer is not self.reference]
        return [notice for own in others for notice in _native.alignment_notices(own, self.reference.place)]

    @property
    def common_extent(self) -> Reals:
        extents = np.array([layer.extent for layer in self.layers])
        return np.concatenate([extents[:, :2].max(axis=0), extents[:, 2:].min(axis=0)])


def plan(
    operation: str,
    inputs: Sequence[Input],
    count: int | Callable[[list[Layer]], int],
    *,
    reprojects: bool,
    categorical: Mapping[int, Sequence[str]] | None = None,
    numeric: Mapping[int, Wanted] | None = None,
) -> Delayed:
    """`count` is that of the tiles.

    For some layers, `categorical` has the fields of which all values must be known, and `numeric` those that must be
    numbers.
    """
    layers: list[Delayed] = []
    all_surveys, deep, destinations = [], [], []
    for number, (name, partitions) in enumerate(inputs):
        destination = delayed(_destination)(layers[0]) if layers and reprojects else None
        fields, wanted = (categorical or {}).get(number, ()), (numeric or {}).get(number, Wanted())
        surveys = gathered(delayed(Survey)(own, operation, destination, fields, wanted) for own in partitions)
        layers.append(delayed(Layer)(name, surveys, wanted))
        deep.append(overlaps_deeply(partitions, destination, layers[-1], surveys))
        all_surveys.append(surveys)
        destinations.append(destination)
    return delayed(Plan)(*map(gathered, (layers, all_surveys, deep, destinations)), count)


def check_count(npartitions: int | None) -> None:
    if npartitions is not None and npartitions < 1:
        raise ValueError(f"`npartitions` must be at least 1, not {npartitions}")


def _destination(first: Layer) -> Destination | None:
    return Destination(first.crs, first.extent.tolist()) if first.crs else None
