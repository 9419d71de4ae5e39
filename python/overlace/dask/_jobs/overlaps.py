"""The table of overlaps. A pair is measured by the owner of a local feature of it, or else in the second round."""

import json
from typing import Any

import numpy as np
import pyarrow as pa

from overlace import _native
from overlace._arrays import LINE, POLYGON, Integers
from overlace._engine import Request
from overlace._tables import Table
from overlace.dask._features import Features, Mask
from overlace.dask._jobs import Findings, Job, Rows, Tile, selected
from overlace.dask._plan import Plan


class Overlaps(Job):
    measures = True

    def __init__(self, plan: Plan, keep: list[list[str]], geodesic: bool | None) -> None:
        self.plan, self.settings, self.keep = plan, plan.measuring(geodesic), keep

    def kept(self, attributes: Any, layer: int) -> Any:
        return selected(attributes, self.keep[layer])

    def distortion(self) -> list[str]:
        have_size = [layer.has(LINE) or layer.has(POLYGON) for layer in self.plan.layers]
        measured = [all(have_size)] * 2
        return self.plan.distortion(measured, measured, self.plan.common_extent)

    def first(self, tile: Tile) -> Findings:
        (a, b), (pairs, first, second) = tile.layers, self._pairs(tile)
        is_own = tile.owns(a)[first] | (a["is_spanning"][first] & tile.owns(b)[second])
        are_spanning = a["is_spanning"][first] & b["is_spanning"][second]
        needs = [(places[are_spanning], a["owner"][first[are_spanning]]) for places in (first, second)]
        return Findings(_rows(pairs, is_own), needs, {})

    def second(self, tile: Tile) -> Rows:
        pairs, first, _ = self._pairs(tile)
        return _rows(pairs, tile.layers[0]["owner"][first] == tile.number)

    def _pairs(self, tile: Tile) -> tuple[Table, Integers, Integers]:
        """The rows of all features at hand, and their places."""
        tables = [(layer.name, _table(own)) for layer, own in zip(self.plan.layers, tile.layers, strict=True)]
        pairs = pa.table(_native.run(Request("overlaps", self.keep[0], self.keep[1]), tables, self.settings)[0])
        first, second = (pairs.column(layer).to_numpy() for layer in (0, 1))
        for number, features, places in zip((1, 2), tile.layers, (first, second), strict=True):
            shares = np.minimum(pairs[f"share_{number}"].to_numpy() * features["scale"][places], 1)
            for name, values in ((f"row_{number}", features["id"][places]), (f"share_{number}", shares)):
                pairs = pairs.set_column(pairs.column_names.index(name), name, pa.array(values, from_pandas=True))
        return pairs, first, second


def _rows(pairs: Table, is_own: Mask) -> Rows:
    return Rows(None, pairs.filter(is_own), int(is_own.sum()))


def _table(features: Features) -> Table:
    """The geometry gets a name that no attribute has."""
    name, attributes = "_".join(["geometry", *features.attributes.column_names]), features.attributes
    geo = {"primary_column": name, "columns": {name: {"encoding": "WKB", "crs": None}}}
    schema = pa.schema([*attributes.schema, pa.field(name, pa.binary())], {"geo": json.dumps(geo)})
    return pa.table([*attributes.columns, pa.table(features.shard.to_table()).column(0)], schema=schema)
