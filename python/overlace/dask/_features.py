"""Some features on their way between tasks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from dask.dataframe.dispatch import concat
from dask.sizeof import sizeof
from numpy.typing import NDArray

from overlace._arrays import Integers, Reals
from overlace._engine import Settings
from overlace._native import Attributes, Shard
from overlace._tables import Table

Mask = NDArray[np.bool_]

NO_ATTRIBUTES = pa.table({})


class Features:
    """Geometry if there is any, attributes as an Arrow table or a pandas frame, and arrays of our own by name.

    The features of a layer have these arrays:

    id           its row in the whole layer
    owner        the tile with the centre of its box
    is_spanning  whether it reaches beyond the halo of that tile
    scale        its size here over its whole size, which differ if this is a stand-in
    """

    def __init__(self, shard: Shard | None, attributes: Any, **arrays: NDArray[Any]) -> None:
        self._shard, self.attributes, self.arrays = shard, attributes, arrays

    @staticmethod
    def joined(parts: Sequence["Features"]) -> "Features":
        first, tables = parts[0], [part.attributes for part in parts]
        return Features(
            first._shard and Shard.joined([part.shard for part in parts]),
            concat(tables, ignore_index=True) if isinstance(tables[0], pd.DataFrame) else pa.concat_tables(tables),
            **{name: np.concatenate([part[name] for part in parts]) for name in first.arrays},
        )

    def __len__(self) -> int:
        return len(next(iter(self.arrays.values())))

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.arrays[name]

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._shard and pa.table(self._shard.to_table()), self.attributes, self.arrays)

    @property
    def shard(self) -> Shard:
        assert self._shard is not None
        return self._shard

    def fields(self, layer: str) -> Attributes:
        """The attributes, for the engine to work on. Errors name the layer."""
        return Attributes((layer, self.attributes), len(self))

    def take(self, which: NDArray[Any]) -> "Features":
        """By their places, or by a mask."""
        places = np.flatnonzero(which) if which.dtype == bool else which
        return self._with(self._shard and self._shard.take(places), places)

    def in_order(self) -> "Features":
        """As in their layer, since ties go to the earlier feature."""
        return self if np.all(np.diff(self["id"]) > 0) else self.take(np.argsort(self["id"]))

    def bound_for(self, targets: NDArray[Any]) -> "Features":
        return Features(self._shard, self.attributes, **self.arrays | {"target": targets})

    def stand_ins(self, places: Integers, targets: Integers, windows: Reals, measuring: Settings | None) -> "Features":
        """Some features as they are within the windows of their targets, unless that leaves nothing."""
        copies = self._with(self.shard.stand_ins(places, windows[targets].ravel()), places).bound_for(targets)
        if measuring:
            wholes, of_copies = np.unique(places, return_inverse=True)
            copies.arrays["scale"] = shares(copies.shard, self.shard.take(wholes), of_copies, measuring)
        return copies.take(copies.shard.point_counts() > 0)

    def _with(self, shard: Shard | None, places: Integers) -> "Features":
        arrays = {name: array[places] for name, array in self.arrays.items()}
        return Features(shard, rows_of(self.attributes, places), **arrays)


def rows_of(attributes: Any, places: Integers) -> Any:
    """An Arrow table with no columns has no rows to take."""
    return attributes.take(places) if isinstance(attributes, pd.DataFrame) or attributes.num_columns else attributes


def boxes_of(shard: Shard) -> Reals:
    return shard.boxes().reshape(-1, 4)


def shares(parts: Shard, wholes: Shard, of_parts: Integers, settings: Settings) -> Reals:
    """The size of each part over that of its whole, in the highest dimension that this has."""
    own, whole = parts.sizes(settings).reshape(-1, 3), wholes.sizes(settings).reshape(-1, 3)[of_parts]
    highest = np.arange(len(own)), 2 - np.argmax(whole[:, ::-1] > 0, axis=1)
    ratios: Reals = np.divide(own[highest], whole[highest], out=np.ones(len(own)), where=whole[highest] > 0)
    return ratios


def _unpickled(wkb: Table | None, attributes: Any, arrays: dict[str, NDArray[Any]]) -> Features:
    return Features(None if wkb is None else Shard.read(("a parcel", wkb), 0)[0], attributes, **arrays)


@sizeof.register(Features)
def _bytes_in(features: Features) -> int:
    """Dask goes by this to spill."""
    points = int(features._shard.point_counts().sum()) if features._shard else 0
    return int(16 * points + sizeof(features.attributes) + sum(map(sizeof, features.arrays.values())))
