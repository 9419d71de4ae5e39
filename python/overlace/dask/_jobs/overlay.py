"""The overlay operations and the clip.

A row with a local feature lies within the window of that feature's owner, which builds it in the first round. A row of
spanning features alone is built in the second, by the owner of the first of them. `src/flat/tiles/outlines.rs` says
how.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from overlace._arrays import DIMENSIONS, LINE, Integers, Reals
from overlace._checks import KEEPS_REST
from overlace._engine import ABSENT, Settings
from overlace._native import Attributes, Shard
from overlace.dask._features import NO_ATTRIBUTES, Features, Mask, shares
from overlace.dask._jobs import Findings, Job, Rows, Tile, places_in
from overlace.dask._notices import Notice, counted
from overlace.dask._plan import Plan
from overlace.dask._plan.tiling import extent_of

#: Gives the attributes of rows and the notices, from the two layers and each row's feature and share in them.
Join = Callable[[list[Features], list[Integers], list[Reals]], tuple[Any, list[str]]]


class _Pieces:
    """All rows of the features at hand, true or not."""

    def __init__(self, layers: list[Features], how: str, settings: Settings) -> None:
        self.layers = layers
        self.shard, self.sources, own, self.collapsed = layers[0].shard.overlay(layers[1].shard, how, settings)
        # A layer with no features here has no shares.
        own = [share if len(share) else np.zeros(len(self.sources[0])) for share in own]
        self.shares = [np.minimum(share * self._of(layer, "scale", 0), 1) for layer, share in enumerate(own)]
        has_first, has_second = (rows != ABSENT for rows in self.sources)
        is_spanning = [self._of(layer, "is_spanning", True) for layer in (0, 1)]
        self.spans_tiles: Mask = is_spanning[0] & is_spanning[1]
        self.is_pair: Mask = has_first & has_second
        goes_by_first = has_first & (~is_spanning[0] | is_spanning[1])
        self.owners = np.where(goes_by_first, self._of(0, "owner", 0), self._of(1, "owner", 0))
        #: Tells apart the rows that are no pairs.
        self.keys = np.where(has_first, 2 * self._of(0, "id", 0), 2 * self._of(1, "id", 0) + 1)

    def _of(self, layer: int, name: str, if_absent: object) -> NDArray[Any]:
        return np.append(self.layers[layer][name], np.array(if_absent))[self.sources[layer]]


class Overlay(Job):
    def __init__(self, plan: Plan, how: str, settings: Settings, join: Join) -> None:
        self.plan, self.how, self.settings, self.join = plan, how, settings, join
        self.measures = bool(settings.apportion)
        # Only one whole arrangement shows how far a line travels along another.
        if self.measures and settings.whole and all(layer.has(LINE) for layer in plan.layers):
            self.settings = settings._replace(whole=(0, settings.whole[1]))

    def kept(self, attributes: Any, layer: int) -> Any:
        if layer == 1 and self.how in ("difference", "clip"):
            return NO_ATTRIBUTES
        return self.plan.layers[layer].numbers.with_reals(attributes)

    def distortion(self) -> list[str]:
        shares = [bool(layer.numbers.fields) for layer in self.plan.layers]
        extent = extent_of(np.array([layer.extent for layer in self.plan.layers]))
        return self.plan.distortion(
            [False] * 2, shares, extent if any(KEEPS_REST.get(self.how, ())) else self.plan.common_extent
        )

    def first(self, tile: Tile) -> Findings:
        pieces = _Pieces(tile.layers, self.how, self.settings)
        own, spanning = map(np.flatnonzero, (~pieces.spans_tiles & (pieces.owners == tile.number), pieces.spans_tiles))
        outlines, targets = pieces.shard.take(spanning), pieces.owners[spanning]
        along = [tile.along(outlines, layer) for layer in tile.layers]
        # A pair is the same whatever other features are missing.
        witnesses = Features(outlines.witnesses(tile.box), NO_ATTRIBUTES, key=pieces.keys[spanning], target=targets)
        rows = self._rows(pieces, own, pieces.shard.take(own))
        return Findings(
            rows._replace(notices=[*rows.notices, *self._collapsed(pieces, tile)]),
            [(places, targets[rows]) for rows, places in along],
            {"witnesses": witnesses.take(~pieces.is_pair[spanning])},
        )

    def second(self, tile: Tile) -> Rows:
        pieces, witnesses = _Pieces(tile.layers, self.how, self.settings), tile.notes["witnesses"]
        own = np.flatnonzero(pieces.spans_tiles & (pieces.owners == tile.number))
        is_in_doubt = ~pieces.is_pair[own]
        rows = places_in(np.where(is_in_doubt, pieces.keys[own], -1), witnesses["key"])
        shard = pieces.shard.take(own).witnessed(is_in_doubt, witnesses.shard, rows)
        for layer, sources, of_layer in zip(tile.layers, pieces.sources, pieces.shares, strict=False):
            trimmed = np.flatnonzero(is_in_doubt & (sources[own] != ABSENT))
            wholes, of_parts = layer.shard.take(sources[own[trimmed]]), np.arange(len(trimmed))
            of_layer[own[trimmed]] = np.minimum(shares(shard.take(trimmed), wholes, of_parts, self.settings), 1)
        true = np.flatnonzero(shard.point_counts())
        return self._rows(pieces, own[true], shard.take(true))

    def dimension_notices(self) -> list[Notice]:
        """The features that would be in the result, but for their dimension."""
        is_kept = [self.plan.layers[0].has(dimension) for dimension in DIMENSIONS]
        if self.settings.keep_lower_dimensions or not any(is_kept):
            return []
        notices: list[Notice] = []
        for layer, keeps_rest in zip(self.plan.layers, KEEPS_REST.get(self.how, (False, False)), strict=True):
            lost = [own for own in DIMENSIONS if not any(is_kept[own if keeps_rest else 0 : own + 1])]
            kinds = [kind for kind in range(8) if any(kind >> dimension & 1 for dimension in lost)]
            what = "of another dimension than the first layer left out, which `keep_geom_type=False` keeps"
            notices += layer.counted(kinds, what) if keeps_rest or self.how != "difference" else []
        return notices

    def _rows(self, pieces: _Pieces, own: Integers, shard: Shard) -> Rows:
        sources, of_layers = [rows[own] for rows in pieces.sources], [share[own] for share in pieces.shares]
        attributes, notices = self.join(pieces.layers, sources, of_layers)
        return Rows(shard, attributes, len(own), notices)

    def _collapsed(self, pieces: _Pieces, tile: Tile) -> list[Notice]:
        notices, what = [], "with no area or length once rounded gave no rows"
        for layer, features, places in zip(self.plan.layers, tile.layers, pieces.collapsed, strict=True):
            notices += counted(layer.name, what, features["id"][places][tile.owns(features)[places]])
        return notices


def join_tables(
    names: list[str],
    how: str,
    apportion: list[str],
    types: dict[str, Any],
    layers: list[Features],
    sources: list[Integers],
    shares: list[Reals],
) -> tuple[Any, list[str]]:
    """As the command joins them, once some fields have been given other types."""

    def fields(name: str, layer: Features) -> Attributes:
        schema = pa.schema(own.with_type(types.get(own.name, own.type)) for own in layer.attributes.schema)
        return Attributes((name, layer.attributes.cast(schema)), len(layer))

    first, second = map(fields, names, layers)
    table, notices = first.join(second, how, apportion, sources, shares)
    return pa.table(table), notices
