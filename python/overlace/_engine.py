"""Calls into the extension module."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from overlace import _native
from overlace._arrays import DIMENSIONS, FlatLayer, FlatParts, Geometries, Integers, Reals, assemble, flatten
from overlace._guard import guarded
from overlace._warn import warn

#: The source row of a piece that has no feature of a layer.
ABSENT = -1


class Settings(NamedTuple):
    keep_lower_dimensions: bool = False
    #: Rows get only some of the lines along which polygons touch. That is enough to count those rows.
    sample_touches: bool = False
    faces: bool = False
    #: None leaves it to the coordinate system of a table.
    geodesic: bool | None = None
    assume_same_crs: bool = False
    apportion: Sequence[str] = ()
    grid_size: float | None = None
    snap: float | None = None
    min_area: float | None = None
    max_gap: float | None = None
    overlaps: str | None = None
    keep_zm: bool = False
    threads: int | None = None
    memory_limit: int | None = None
    #: For a tile: which whole layers pile up, a bit for each, and whether the first has each dimension.
    whole: tuple[int, list[bool]] | None = None


class Pieces(NamedTuple):
    row_count: int
    #: Points, lines and polygons.
    parts: list[FlatParts]
    #: For each layer, how many sources each row has, and all those sources.
    sources: list[tuple[Integers, Integers]]
    #: For each layer, each row's share of its source. Empty unless there are fields to apportion.
    shares: list[Reals]
    #: How many faces and how much area have changed owner, and how many had to stay as islands and as last faces.
    merged: tuple[int, float, int, int] | None
    #: The notices of features that cover nothing or repeat a ring.
    losses: list[str]

    def geometries(self, dimension: int | None = None) -> Geometries:
        """What each row has of one dimension, or of all."""
        return assemble(self.row_count, self.parts, DIMENSIONS if dimension is None else [dimension])

    def source_rows(self, layer: int) -> Integers:
        """The source of each pair in a layer, or ABSENT."""
        counts, sources = self.sources[layer]
        rows = np.full(self.row_count, ABSENT, dtype=np.int64)
        rows[counts > 0] = sources
        return rows


class Overlaps(NamedTuple):
    #: For each layer, the feature of each pair.
    rows: list[Integers]
    sizes: Reals
    #: For each layer, each pair's share of its feature, or NaN.
    shares: list[Reals]
    notices: list[str]


#: A name and its values, with NaN for missing ones.
NumberColumn = tuple[str, Reals]
#: A name, the group of each feature or ABSENT, and the label of each group.
CategoryColumn = tuple[str, Integers, list[str]]
#: A name and an array. With the place of a column in `Columns.largest`, the array has rows to take from that.
Statistic = tuple[str, Reals | Integers, int | None]


class Columns(NamedTuple):
    """What to summarize."""

    sum: list[NumberColumn]
    mean: list[NumberColumn]
    largest: list[CategoryColumn]
    share: list[CategoryColumn]
    weight: NumberColumn | None


def overlay(layers: Mapping[str, Geometries], how: str, settings: Settings) -> Pieces:
    """Overlays layers, which errors call by their keys."""
    flat = [_flat(geometries, name, settings) for name, geometries in layers.items()]
    return _warned(Pieces(*guarded(_native.overlay)(flat, how, settings)))


def dissolve(geometries: Geometries, groups: Integers, group_count: int, settings: Settings) -> Pieces:
    return _warned(
        Pieces(*guarded(_native.dissolve)(_flat(geometries, "gdf", settings), groups, group_count, settings))
    )


def overlaps(layers: Mapping[str, Geometries], settings: Settings) -> Overlaps:
    found = Overlaps(*guarded(_native.overlaps)(_flat_to_measure(layers, settings), settings))
    for notice in found.notices:
        warn(notice)
    return found


def summarize(layers: Mapping[str, Geometries], columns: Columns, settings: Settings) -> list[Statistic]:
    """`layers` are the zones, the source and perhaps the weights."""
    statistics, notices = guarded(_native.summarize)(_flat_to_measure(layers, settings), columns, settings)
    for notice in notices:
        warn(notice)
    return statistics


def check(geometries: Geometries, settings: Settings) -> tuple[Pieces, list[str], list[int]]:
    """The problems with their sizes for shares, their kinds, and the numbers of holes and of empty features."""
    problems, kinds, counts = guarded(_native.check)(_flat(geometries, "gdf", settings), settings)
    return Pieces(*problems), kinds, counts


def clean(geometries: Geometries, settings: Settings) -> tuple[Pieces, str] | None:
    """The features that have changed and the notice of how much, if any has."""
    cleaned = guarded(_native.clean)(_flat(geometries, "gdf", settings), settings)
    return cleaned and (_warned(Pieces(*cleaned[0])), cleaned[1])


def split(layers: Mapping[str, Geometries], settings: Settings) -> Pieces:
    flat = [_flat(geometries, name, settings) for name, geometries in layers.items()]
    return _warned(Pieces(*guarded(_native.split)(flat, settings)))


def polygonize(layers: Mapping[str, Geometries], settings: Settings) -> Pieces:
    flat = {name: _flat(geometries, name, settings) for name, geometries in layers.items()}
    return _warned(Pieces(*guarded(_native.polygonize)(flat["lines"], flat.get("labels"), settings)))


def _warned(pieces: Pieces) -> Pieces:
    for loss in pieces.losses:
        warn(loss)
    return pieces


def _flat_to_measure(layers: Mapping[str, Geometries], settings: Settings) -> list[FlatLayer]:
    """No geometry comes back, so none loses anything."""
    for name, geometries in layers.items():
        if not settings.keep_zm and _has_zm(geometries):
            warn(f"The Z and M values of {name} were ignored in measuring.")
    return [flatten(geometries, name) for name, geometries in layers.items()]


def _flat(geometries: Geometries, name: str, settings: Settings) -> FlatLayer:
    has_zm = _has_zm(geometries)
    if has_zm and not settings.keep_zm:
        warn(f"The Z and M values of {name} were dropped. `keep_zm=True` keeps them.")
    return flatten(geometries, name, has_zm and settings.keep_zm)


def _has_zm(geometries: Geometries) -> bool:
    # An old GEOS gives some empty geometries three dimensions.
    return not shapely.is_empty(geometries[shapely.get_coordinate_dimension(geometries) > 2]).all()
