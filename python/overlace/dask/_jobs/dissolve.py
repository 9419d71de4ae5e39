"""The dissolve. Any group may span tiles, so each is built in the second round, by the tile that its key hashes to.

That tile gets only the members along the group's outline, and the neighbours that put a vertex on it.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from overlace._arrays import Integers, Reals
from overlace._native import Attributes
from overlace.dask._features import Features, rows_of
from overlace.dask._jobs import Findings, Job, Rows, Tile, places_in, selected
from overlace.dask._plan import Plan


class Dissolve(Job):
    def __init__(self, plan: Plan, by: list[str], sum: list[str], summed: list[str]) -> None:
        self.plan, self.settings, self.name, self.by, self.sum = plan, plan.settings(), plan.layers[0].name, by, sum
        #: A field that is a key as well gets the name that it has in the result.
        self.summed = summed

    def kept(self, attributes: Any, layer: int) -> Any:
        numbers = [self.plan.layers[0].numbers.converted(attributes, field) for field in self.sum]
        kept = selected(attributes, self.by)
        for name, column in zip(self.summed, numbers, strict=True):
            kept = kept.append_column(name, column) if kept.num_columns else pa.table({name: column})
        return kept

    def reach(self, wholes: list[Features]) -> Reals:
        return self.plan.layers[0].extent

    def first(self, tile: Tile) -> Findings:
        (layer,) = tile.layers
        groups, targets = self._groups(layer, tile)
        merged = layer.shard.dissolve(groups, len(targets), self.settings)
        rows, places = tile.along(merged, layer)
        needs = [(places[groups[places] == rows], rows[groups[places] == rows])]
        if not self.plan.deep:
            needs.append(tile.along(merged.gained_vertices(layer.shard, groups), layer)[::-1])
        places, rows = map(np.concatenate, zip(*needs, strict=True))

        keys = rows_of(selected(layer.attributes, self.by), np.unique(groups, return_index=True)[1])
        witnesses = Features(merged.witnesses(tile.box), keys, target=targets)
        own = Features.joined([layer.take(tile.owns(layer)), *tile.wholes])
        totals = pa.table(own.fields(self.name).totals(self.by, self.summed)[0])
        notes = {"witnesses": witnesses, "totals": Features(None, totals, target=self._groups(own, tile)[1])}
        return Findings(None, [(places, targets[rows])], notes)

    def second(self, tile: Tile) -> Rows:
        (layer,), witnesses, totals = tile.layers, tile.notes["witnesses"], tile.notes["totals"]
        parts = totals, layer, witnesses
        keys = pa.concat_tables(selected(part.attributes, self.by) for part in parts)
        groups, _ = Attributes((self.name, keys), sum(map(len, parts))).groups(self.by)
        own = np.unique(groups[: len(totals)])
        _, of_features, of_witnesses = np.split(places_in(own, groups), np.cumsum([len(totals), len(layer)]))

        # The neighbours make one more group, which is dropped.
        merged = layer.shard.dissolve(of_features % (len(own) + 1), len(own) + 1, self.settings)
        shard = merged.take(np.arange(len(own))).witnessed(np.full(len(own), True), witnesses.shard, of_witnesses)
        attributes = totals.fields(self.name).totals(self.by, self.summed)[0]
        return Rows(shard, pa.table(attributes), len(own))

    def _groups(self, features: Features, tile: Tile) -> tuple[Integers, Integers]:
        """The group of each feature, and the tile of each group."""
        groups, hashes = features.fields(self.name).groups(self.by)
        return groups, (hashes % len(tile.tiling)).astype(np.int64)
