"""The graph of tasks: two rounds, each a shuffle and then a task for each tile.

A feature's owner is the tile with the centre of its box. A tile's window is the tile with its halo. A feature is local
if it lies within the window of its owner, and else spanning. In the first round each tile gets all that meets its
window, so it finds the rows of its local features just as one whole run does. Of a spanning feature it gets a stand-in,
which is the same within the window.

That leaves the rows of spanning features. Each tile sees a part of them, and names the features that they depend on
there. In the second round, the owner of such a row gets just those.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dask import delayed
from dask.delayed import Delayed

from overlace import _native
from overlace._arrays import Integers, Reals
from overlace.dask import _shuffle
from overlace.dask._features import Features, boxes_of
from overlace.dask._graph import gathered
from overlace.dask._jobs import Job, Rows, Tile
from overlace.dask._plan import Input
from overlace.dask._plan.survey import Partition, load
from overlace.dask._shuffle import Parcel, Sent

#: Takes a part of the result and the number of its tile, in the task that has made it.
Sink = Callable[[Rows, int], Any]


class _Requests(NamedTuple):
    """For the owners of spanning features, which alone have them whole."""

    #: For each layer, rows of an id and the tile that needs that feature.
    wanted: list[Integers]
    #: That of each tile.
    reaches: Reals


def rounds(inputs: Sequence[Input], job: Delayed, count: int, sink: Sink) -> list[tuple[Delayed, Delayed]]:
    """For each tile, what the sink gives in each round. That is None if the round makes no rows at all."""
    partitions = [(layer, *own) for layer, (_, of_layer) in enumerate(inputs) for own in enumerate(of_layer)]
    dealt = [delayed(_deal)(job, sender, *partition) for sender, partition in enumerate(partitions)]
    firsts = [
        delayed(_first, nout=3)(job, tile, *own, sink) for tile, own in enumerate(_shuffle.shuffled(dealt, count))
    ]
    results, held, requests = zip(*firsts, strict=True)
    all_requests = delayed(_merged)(gathered(requests))
    sent = [delayed(_forward)(job, tile, own, all_requests) for tile, own in enumerate(held)]
    later = [delayed(_second)(job, tile, *own, sink) for tile, own in enumerate(_shuffle.shuffled(sent, count))]
    return list(zip(results, later, strict=True))


def _deal(job: Job, sender: int, layer: int, number: int, partition: Partition) -> pd.DataFrame:
    plan, tiling = job.plan, job.plan.tiling
    shard, attributes, *_ = load(partition, plan.destinations[layer])
    if job.settings.geodesic:
        shard.check_measurable(partition.name, partition.first_row, job.settings)
    boxes, ids = boxes_of(shard), np.arange(*plan.layers[layer].first_ids[number : number + 2])
    owners, is_spanning = tiling.owners(boxes, ids)
    features = Features(
        shard, job.kept(attributes, layer), id=ids, owner=owners, is_spanning=is_spanning, scale=np.ones(len(ids))
    )

    windows, nulls = tiling.grown(tiling.windows, 2), np.flatnonzero(np.isnan(boxes[:, 0]))
    places, tiles = map(np.append, _native.meeting(boxes.ravel(), windows.ravel()), (nulls, owners[nulls]))
    spanning = is_spanning[places]
    copies = {
        f"local {layer}": features.take(places[~spanning]).bound_for(tiles[~spanning]),
        f"spanning {layer}": features.stand_ins(
            places[spanning], tiles[spanning], windows, job.settings if job.measures else None
        ),
        f"whole {layer}": features.bound_for(owners).take(is_spanning),
    }
    del features, shard
    return _shuffle.post(sender, copies, len(tiling), sends_empty=number == 0)


def _first(job: Job, number: int, posts: pd.DataFrame, sent: Sent, sink: Sink) -> tuple[Any, Parcel, _Requests]:
    parcel = _shuffle.received(posts, sent, number)
    layers, wholes = _layers(job, parcel), [parcel[f"whole {layer}"] for layer in range(len(job.plan.layers))]
    rows, needs, notes = job.first(Tile(number, job.plan.tiling, layers, wholes, {}))
    held, wanted = parcel | notes, []
    for layer, (features, both) in enumerate(zip(layers, needs, strict=True)):
        places, targets = _distinct(np.column_stack(both)).T
        spanning = features["is_spanning"][places]
        held[f"local {layer}"] = features.take(places[~spanning]).bound_for(targets[~spanning])
        wanted.append(np.column_stack([features["id"][places[spanning]], targets[spanning]]))
    return rows and sink(rows, number), held, _Requests(wanted, job.reach(wholes)[np.newaxis])


def _merged(requests: Sequence[_Requests]) -> _Requests:
    wanted, reaches = zip(*requests, strict=True)
    return _Requests([_distinct(np.concatenate(own)) for own in zip(*wanted, strict=True)], np.concatenate(reaches))


def _forward(job: Job, number: int, held: Parcel, requests: _Requests) -> pd.DataFrame:
    sent, windows = dict(held), job.plan.tiling.grown(requests.reaches, 2)
    for layer, wanted in enumerate(requests.wanted):
        wholes = sent.pop(f"whole {layer}")
        ids, targets = wanted[np.isin(wanted[:, 0], wholes["id"])].T
        places, stays = np.searchsorted(wholes["id"], ids), targets == number
        copies = wholes.stand_ins(places[~stays], targets[~stays], windows, job.settings if job.measures else None)
        sent[f"spanning {layer}"] = Features.joined([wholes.take(places[stays]), copies])
    return _shuffle.post(number, sent, len(windows), sends_empty=number == 0)


def _second(job: Job, number: int, posts: pd.DataFrame, sent: Sent, sink: Sink) -> Any:
    parcel = _shuffle.received(posts, sent, number)
    return sink(job.second(Tile(number, job.plan.tiling, _layers(job, parcel), [], parcel)), number)


def _layers(job: Job, parcel: Parcel) -> list[Features]:
    """Takes them out of a parcel."""
    roles = [(f"local {layer}", f"spanning {layer}") for layer in range(len(job.plan.layers))]
    return [Features.joined([parcel.pop(role) for role in both]).in_order() for both in roles]


def _distinct(pairs: Integers) -> Integers:
    """Each row once. `np.unique` takes ten times as long to compare rows."""
    base = pairs[:, 1].max(initial=0) + 1
    return np.column_stack(np.divmod(np.unique(pairs[:, 0] * base + pairs[:, 1]), base))
