"""What an operation does in each of the two rounds."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from overlace._arrays import Integers, Reals
from overlace._engine import Settings
from overlace._native import Shard
from overlace.dask._features import Features, Mask, boxes_of
from overlace.dask._notices import Notice
from overlace.dask._plan import Plan
from overlace.dask._plan.tiling import Tiling, extent_of
from overlace.dask._shuffle import Parcel

#: The places of some features in a tile, and for each the tile that needs it in the second round.
Needs = tuple[Integers, Integers]


class Tile(NamedTuple):
    number: int
    tiling: Tiling
    #: In the first round, all that meets the window. In the second, what has been asked for.
    layers: list[Features]
    #: In the first round, the spanning features whose owner this is. They are whole.
    wholes: list[Features]
    #: In the second round, the notes of the first.
    notes: Parcel

    @property
    def box(self) -> list[float]:
        return list(self.tiling.tiles[self.number])

    def owns(self, features: Features) -> Mask:
        """Those that this tile knows all about in the first round."""
        is_own: Mask = (features["owner"] == self.number) & ~features["is_spanning"]
        return is_own

    def along(self, rows: Shard, features: Features) -> tuple[Integers, Integers]:
        """Each row with each feature that may bear on its outline, of those that this tile answers for."""
        # Most tiles have no such rows, and then no index is built.
        places = np.flatnonzero((self.owns(features) | features["is_spanning"]) & rows.point_counts().any())
        # Beyond the window, the rows are false.
        low, high = np.tile(self.tiling.windows[self.number].reshape(2, 2), 2)
        boxes = boxes_of(features.shard)[places].clip(low, high)
        found, met = rows.along(self.tiling.grown(boxes, 1).ravel())
        return found, places[met]


class Rows(NamedTuple):
    """A part of the result."""

    shard: Shard | None
    attributes: Any
    length: int
    notices: Sequence[Notice] = ()
    #: Numbers that are added up over all parts, for `Job.closing_notices`.
    totals: Reals | int = 0


class Findings(NamedTuple):
    """The outcome of the first round in one tile."""

    rows: Rows | None
    #: For each layer.
    needs: list[Needs]
    #: Anything else for the second round, with its target.
    notes: Parcel


class Job(ABC):
    plan: Plan
    settings: Settings
    #: Whether it needs the whole size of each feature.
    measures = False

    @abstractmethod
    def first(self, tile: Tile) -> Findings: ...

    @abstractmethod
    def second(self, tile: Tile) -> Rows: ...

    def kept(self, attributes: Any, layer: int) -> Any:
        """Those attributes of a layer that it needs."""
        return attributes

    def reach(self, wholes: list[Features]) -> Reals:
        """A box around all rows that a tile can have in the second round."""
        return extent_of(np.concatenate([boxes_of(own.shard) for own in wholes]))

    def closing_notices(self, totals: Any) -> list[str]:
        """What is known only once all rows are."""
        return []

    def distortion(self) -> list[str]:
        """The notice of a projection that distorts what it measures."""
        return []


def selected(attributes: Any, fields: Sequence[str]) -> Any:
    return attributes.select(list(dict.fromkeys(fields)))


def places_in(keys: Integers, wanted: Integers) -> Integers:
    """The place of each wanted key among distinct keys, or -1."""
    order = np.append(np.argsort(keys), -1)
    places = order[np.searchsorted(keys, wanted, sorter=order[:-1])]
    return np.where(np.append(keys, -1)[places] == wanted, places, -1)
