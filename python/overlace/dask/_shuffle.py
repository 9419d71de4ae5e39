"""Takes parcels of features to their tiles, through Dask's shuffle.

A row of the shuffled frame is all that one sender has for one tile, so the shuffle never looks at a feature.
"""

import pickle
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from tempfile import TemporaryDirectory

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
from dask import delayed
from dask.delayed import Delayed

from overlace._arrays import Integers
from overlace.dask._features import Features
from overlace.dask._graph import client, gathered

#: Features by their role.
Parcel = dict[str, Features]
#: How many parcels each tile was sent, if some may get lost.
Sent = Counter[int] | None


@contextmanager
def scratch_folder() -> Iterator[None]:
    """Left alone, a shuffle on disk keeps its files until Python ends."""
    with (
        TemporaryDirectory(dir=dask.config.get("temporary_directory", None), ignore_cleanup_errors=True) as folder,
        dask.config.set({} if client() else {"temporary_directory": folder}),
    ):
        yield


def post(sender: int, features: Parcel, count: int, sends_empty: bool) -> pd.DataFrame:
    """A parcel for each tile that is the target of any features. Some sender must send empty ones, for the columns."""
    places = {role: _places_by_tile(own["target"], count) for role, own in features.items()}
    tiles, contents = [], []
    for tile in range(count):
        if roles := [role for role in features if len(places[role][tile]) or sends_empty]:
            parcel = {role: features[role].take(places[role][tile]) for role in roles}
            tiles.append(tile)
            contents.append(pickle.dumps(parcel, pickle.HIGHEST_PROTOCOL))
    columns = {"tile": np.array(tiles, np.int64), "sender": np.full(len(tiles), sender)}
    return pd.DataFrame(columns | {"parcel": pd.arrays.ArrowExtensionArray(pa.array(contents, pa.large_binary()))})


def shuffled(posts: Sequence[Delayed], count: int) -> list[tuple[Delayed, Delayed | None]]:
    """For each tile, the tasks that give the first two arguments of `received`."""
    frame = dd.from_delayed(posts, meta=post(0, {}, 0, False), verify_meta=False)
    method = dask.config.get("dataframe.shuffle.method", None) or ("p2p" if client() else "disk")
    tiles = frame.set_index("tile", divisions=[*range(count), count - 1], shuffle_method=method).to_delayed()
    sent = delayed(_count)(gathered(map(delayed(_addressees), posts))) if method == "disk" else None
    return [(own, sent) for own in tiles]


def received(posts: pd.DataFrame, sent: Sent, tile: int) -> Parcel:
    """A shuffle on disk repeats what a task that ran twice has sent, and cannot reach another machine."""
    _, places = np.unique(posts["sender"].to_numpy(), return_index=True)
    if sent and len(places) != sent[tile]:
        cause = f"a tile got {len(places)} of its {sent[tile]} parcels"
        raise RuntimeError(f"{cause}; on a cluster, make the `Client` the default before the call")
    contents, by_role = pa.array(posts["parcel"]), defaultdict(list)
    for place in places:
        for role, features in pickle.loads(contents[place].as_buffer()).items():
            by_role[role].append(features)
    return {role: Features.joined(by_role.pop(role)) for role in list(by_role)}


def _addressees(posts: pd.DataFrame) -> list[int]:
    return list(posts["tile"])


def _count(addressees: list[list[int]]) -> Counter[int]:
    return Counter(chain.from_iterable(addressees))


def _places_by_tile(targets: Integers, count: int) -> list[Integers]:
    order = np.argsort(targets, kind="stable")
    return np.split(order, np.searchsorted(targets[order], np.arange(1, count)))
