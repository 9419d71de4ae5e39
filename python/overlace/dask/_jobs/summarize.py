"""The summary. Each tile makes subtotals by zone, and the owner of the zone makes its statistics of those.

A pair counts where `overlaps.py` measures it. What covers a spanning zone must count once, so that is measured in each
tile for the part of the zone that lies there. `src/operations/tables/summary/partial.rs` does the arithmetic.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from overlace._arrays import LINE, POINT, POLYGON, Integers, Reals
from overlace._engine import Request
from overlace._native import Attributes, Shard, SourceFields
from overlace.dask._features import Features, Mask, rows_of
from overlace.dask._jobs import Findings, Job, Needs, Rows, Tile, places_in, selected
from overlace.dask._plan import Plan


class Summarize(Job):
    """Features of the source and subtotals have their categories as attributes, and their numbers as "values"."""

    measures = True

    def __init__(self, plan: Plan, request: Request, geodesic: bool | None) -> None:
        self.plan, self.settings, self.request, self.source = plan, plan.measuring(geodesic), request, plan.layers[1]
        self.numeric, self.categorical = [*request.sum, *request.mean], [*request.largest, *request.share]
        self._names().check_layers([(layer.name, layer.firsts) for layer in plan.layers])

    def kept(self, attributes: Any, layer: int) -> Any:
        return selected(attributes, self.numeric + self.categorical) if layer else attributes

    def distortion(self) -> list[str]:
        sizes, shares = [False, self.source.has(LINE)], [self.source.has(POLYGON), bool(self.request.sum)]
        return self.plan.distortion(sizes, shares, self.plan.common_extent)

    def closing_notices(self, totals: Any) -> list[str]:
        return self._names().notices(*totals.tolist())

    def first(self, tile: Tile) -> Findings:
        zones, source = tile.layers[0], self._read(tile.layers[1])
        is_own, is_spanning = tile.owns(zones), zones["is_spanning"]
        masks = [is_own, is_spanning, tile.owns(source)]
        subtotals, pairs = self._subtotals(zones, source, masks, is_own.astype(float))
        if self.source.has(POLYGON) and is_spanning.any():
            subtotals = Features.joined([subtotals, self._covers_within(tile, zones.take(is_spanning), source)])

        is_here = np.isin(subtotals["zone"], zones["id"][is_own])
        notes = {"subtotals": subtotals.take(~is_here), "zones": tile.wholes[0].bound_for(tile.wholes[0]["owner"])}
        given = Features.joined([source.take(tile.owns(source)), self._read(tile.wholes[1])])
        rows = self._rows(zones.take(is_own), subtotals.take(is_here), [given, subtotals])
        return Findings(rows, self._needs(tile, pairs), notes)

    def second(self, tile: Tile) -> Rows:
        zones, source = tile.layers[0], self._read(tile.layers[1])
        is_own = zones["is_spanning"] & (zones["owner"] == tile.number)
        own, _ = self._subtotals(zones, source, [is_own, is_own, np.full(len(source), False)], np.zeros(len(zones)))
        subtotals = Features.joined([tile.notes["subtotals"], own])
        return self._rows(tile.notes["zones"].in_order(), subtotals, [source.take(np.arange(0)), own])

    def _needs(self, tile: Tile, pairs: list[Integers]) -> list[Needs]:
        """The pairs of spanning features, and the zones that may have a better claim to what is on a border."""
        (zones, source), (of_zones, of_source) = tile.layers, pairs
        are_spanning = zones["is_spanning"][of_zones] & source["is_spanning"][of_source]
        places, targets = of_zones[are_spanning], zones["owner"][of_zones[are_spanning]]
        needs = [(places, targets), (of_source[are_spanning], targets)]
        if self.source.has(POINT) or self.source.has(LINE):
            spanning = np.flatnonzero(zones["is_spanning"])
            rows, rivals = tile.along(zones.shard.take(spanning), zones)
            needs[0] = np.append(places, rivals), np.append(targets, zones["owner"][spanning[rows]])
        return needs

    def _read(self, source: Features) -> Features:
        values = np.empty((len(source), len(self.numeric)))
        for place, field in enumerate(self.numeric):
            values[:, place] = self.source.numbers.reals(source.attributes, field)
        return Features(source.shard, selected(source.attributes, self.categorical), **source.arrays, values=values)

    def _fields(self, features: Features) -> SourceFields:
        return SourceFields(features.fields(self.source.name), self.request, features["values"].flatten())

    def _names(self) -> SourceFields:
        """The fields of no features."""
        table = pa.table(dict.fromkeys(self.categorical, pa.nulls(0)))
        return SourceFields(Attributes((self.source.name, table), 0), self.request, np.empty(0))

    def _subtotals(
        self, zones: Features, source: Features, masks: list[Mask], areas: Reals
    ) -> tuple[Features, list[Integers]]:
        """They are bound for the owners of their zones. All pairs come with them."""
        (of_zones, firsts), (measures, values), pairs = self._fields(source).subtotals(
            [zones.shard, source.shard], masks, source["scale"], areas, self.settings
        )
        keys = {"zone": zones["id"][of_zones], "target": zones["owner"][of_zones]}
        numbers = {"measures": measures.reshape(-1, 3), "values": values.reshape(len(firsts), len(self.numeric))}
        attributes = rows_of(source.attributes, pa.array(firsts, mask=firsts < 0))
        return Features(None, attributes, id=np.append(source["id"], -1)[firsts], **keys, **numbers), pairs

    def _covers_within(self, tile: Tile, zones: Features, source: Features) -> Features:
        cutting = self.settings._replace(whole=(self.plan.deep & 1, [False, False, True]))
        shard, (of_parts, _), _, _ = zones.shard.overlay(Shard.of_box(tile.box), "intersection", cutting)
        parts = Features(shard, None, id=zones["id"][of_parts], owner=zones["owner"][of_parts])
        no_pairs = [np.full(len(own), False) for own in (parts, parts, source)]
        return self._subtotals(parts, source, no_pairs, shard.sizes(self.settings)[POLYGON::3].copy())[0]

    def _rows(self, zones: Features, subtotals: Features, counted: list[Features]) -> Rows:
        """`counted` are the features and the subtotals that this task adds to the totals."""
        # Each value of the whole source gets a column, so each comes as a subtotal of no zone.
        values = self.source.values
        padded = {name: np.insert(own, [0] * len(values), -1, axis=0) for name, own in subtotals.arrays.items()}
        every = Features(None, pa.concat_tables([values, subtotals.attributes], promote_options="default"), **padded)
        places, attributes = (
            [places_in(zones["id"], every["zone"]), every["id"]],
            zones.fields(self.plan.layers[0].name),
        )
        table, notices = self._fields(every).summarized(
            zones.shard, attributes, places, every["measures"].flatten(), self.source.firsts
        )
        totals = np.array([self._fields(own).totals() for own in counted])
        return Rows(zones.shard, pa.table(table), len(zones), notices, totals)
