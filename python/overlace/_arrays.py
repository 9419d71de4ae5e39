"""Shapely geometries to flat arrays and back, with no loop over features."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import GeometryType

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Geometries = NDArray[np.object_]

POINT, LINE, POLYGON = DIMENSIONS = (0, 1, 2)

#: The parts of one dimension: coordinates, offsets of paths, offsets of parts, and the row of each part.
FlatParts = tuple[Reals, Integers, Integers, Integers]


class FlatLayer(NamedTuple):
    """Features hold parts, parts hold paths, and paths hold points."""

    name: str
    coordinates: Reals
    points_per_path: Integers
    paths_per_part: Integers
    part_dimensions: Integers
    parts_per_feature: Integers


def flatten(geometries: Geometries, name: str) -> FlatLayer:
    parts, rows = _single_parts(geometries)
    holes = shapely.get_num_interior_rings(parts)
    paths_per_part = 1 + holes.astype(np.int64)
    points_per_path = np.repeat(shapely.get_num_coordinates(parts).astype(np.int64), paths_per_part)
    # Shapely copies every ring that it hands out, so it is asked only where there are several.
    rings = shapely.get_rings(parts[holes > 0])
    points_per_path[np.repeat(holes > 0, paths_per_part)] = shapely.get_num_coordinates(rings)
    return FlatLayer(
        name=name,
        coordinates=shapely.get_coordinates(parts).ravel(),
        points_per_path=points_per_path,
        paths_per_part=paths_per_part,
        part_dimensions=shapely.get_dimensions(parts).astype(np.int64),
        parts_per_feature=np.bincount(rows, minlength=len(geometries)).astype(np.int64),
    )


def _single_parts(geometries: Geometries) -> tuple[Geometries, Integers]:
    """The points, lines and polygons that are not empty, however deeply nested, with their rows."""
    parts, rows = geometries, np.arange(len(geometries), dtype=np.int64)
    while (is_multi := shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():
        counts = np.where(is_multi, shapely.get_num_geometries(parts), 1)
        members = shapely.get_parts(parts[is_multi])
        parts, rows = np.repeat(parts, counts), np.repeat(rows, counts)
        parts[np.repeat(is_multi, counts)] = members
    is_kept = shapely.get_num_coordinates(parts) > 0
    return parts[is_kept], rows[is_kept]


def assemble(count: int, flat_parts: Sequence[FlatParts], dimensions: Sequence[int] = DIMENSIONS) -> Geometries:
    """Each row's parts of these dimensions, as the narrowest type that holds them. None for a row with none."""
    geometries = np.full(count, None, dtype=object)
    highest_first = sorted(dimensions, reverse=True)
    parts = [_parts_of(dimension, flat_parts[dimension]) for dimension in highest_first]
    rows = [flat_parts[dimension][3] for dimension in highest_first]
    counts = [np.bincount(own_rows, minlength=count) for own_rows in rows]
    is_mixed = np.count_nonzero(counts, axis=0) > 1

    for dimension, own_parts, own_rows, own_counts in zip(highest_first, parts, rows, counts, strict=True):
        geometries[own_rows] = own_parts
        if (is_multi := (own_counts[own_rows] > 1) & ~is_mixed[own_rows]).any():
            collect = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimension]
            collect(own_parts[is_multi], indices=own_rows[is_multi], out=geometries)
    if is_mixed.any():
        all_parts, all_rows = np.concatenate(parts), np.concatenate(rows)
        members = np.flatnonzero(is_mixed[all_rows])
        members = members[np.argsort(all_rows[members], kind="stable")]
        shapely.geometrycollections(all_parts[members], indices=all_rows[members], out=geometries)
    return geometries


def _parts_of(dimension: int, flat: FlatParts) -> Geometries:
    coordinates, path_offsets, part_offsets, rows = flat
    if not len(rows):
        return np.empty(0, dtype=object)
    kind = (GeometryType.POINT, GeometryType.LINESTRING, GeometryType.POLYGON)[dimension]
    offsets = (path_offsets, part_offsets)[:dimension]
    parts: Geometries = shapely.from_ragged_array(kind, coordinates.reshape(-1, 2), offsets or None)
    return parts
