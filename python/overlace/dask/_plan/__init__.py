"""All that the tasks must agree on: the coordinate system, the tiles, and which layers pile up."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from dask import delayed
from dask.delayed import Delayed

from overlace._arrays import DIMENSIONS
from overlace._engine import Settings
from overlace.dask._graph import gathered
from overlace.dask._plan.piling import piles_up
from overlace.dask._plan.survey import Destination, Layer, Survey
from overlace.dask._plan.tiling import Tiling, extent_of

#: A name, and the partitions or the tasks that give them.
Input = tuple[str, Sequence[Any]]


class Plan:
    def __init__(
        self,
        layers: list[Layer],
        surveys: list[list[Survey]],
        piled: list[bool],
        destinations: list[Destination | None],
        count: int | Callable[[list[Layer]], int],
    ) -> None:
        self.layers, self.destinations = layers, destinations
        self.piled = sum(is_piled << number for number, is_piled in enumerate(piled))
        #: The layer whose system the result has.
        self.reference = next((layer for layer in layers if layer.crs), layers[0])
        samples = [survey.sample for of_layer in surveys for survey in of_layer]
        points, weights, spans = map(np.concatenate, zip(*samples, strict=True))
        extent = extent_of(np.array([layer.extent for layer in layers]))
        self.tiling = Tiling(extent, points, weights, spans, count(layers) if callable(count) else count)

    def settings(self, **settings: Any) -> Settings:
        """For one tile to take the route and keep the dimensions that the whole would."""
        whole = self.piled, [self.layers[0].has(dimension) for dimension in DIMENSIONS]
        return Settings(threads=1, whole=whole)._replace(**settings)


def plan(
    inputs: Sequence[Input],
    count: int | Callable[[list[Layer]], int],
    *,
    reprojects: bool,
    categorical: Mapping[int, Sequence[str]] | None = None,
) -> Delayed:
    """`count` is that of the tiles. `categorical` has for some layers the fields of which all values must be known."""
    layers: list[Delayed] = []
    all_surveys, piled, destinations = [], [], []
    for number, (name, partitions) in enumerate(inputs):
        destination = delayed(_destination)(layers[0]) if layers and reprojects else None
        fields = (categorical or {}).get(number, ())
        surveys = gathered(delayed(Survey)(own, destination, fields) for own in partitions)
        layers.append(delayed(Layer)(name, surveys))
        piled.append(piles_up(partitions, destination, layers[-1], surveys))
        all_surveys.append(surveys)
        destinations.append(destination)
    return delayed(Plan)(*map(gathered, (layers, all_surveys, piled, destinations)), count)


def check_count(npartitions: int | None) -> None:
    if npartitions is not None and npartitions < 1:
        raise ValueError(f"`npartitions` must be at least 1, not {npartitions}")


def _destination(first: Layer) -> Destination | None:
    return Destination(first.crs, first.extent.tolist()) if first.crs else None
