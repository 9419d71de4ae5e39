"""Bounds as the mask of a clip. As in GeoPandas, their border belongs to them only for single points."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import GeometryType

from overlace._arrays import FlatParts, Geometries, Reals, offsets_of, points_of
from overlace._engine import Arrays

_LARGEST_COORDINATE = 1e100


def to_mask(bounds: Sequence[float], features: Geometries | None = None) -> Geometries:
    """One box, whose infinite sides are drawn in to just beyond the features, if known. None if a bound is NaN."""
    if len(bounds) != 4:
        raise TypeError("If 'mask' is list-like, it must have four values (minx, miny, maxx, maxy)")
    corners = np.array(list(bounds), dtype=float)
    is_far = np.abs(corners) > _LARGEST_COORDINATE
    if features is None:
        corners = corners.clip(-_LARGEST_COORDINATE, _LARGEST_COORDINATE)
    elif is_far.any():
        finite = np.concatenate([shapely.bounds(features).ravel(), corners[~is_far]])
        beyond = min(2 * np.abs(finite[np.isfinite(finite)]).max(initial=1), _LARGEST_COORDINATE)
        corners = corners.clip(-beyond, beyond)
    return np.array([shapely.box(*corners)], dtype=object)


def without_border(pieces: Arrays, bounds: Sequence[float], sources: Geometries) -> Arrays:
    """Leaves out the edges of lines and the members of multi-points that lie on the border."""
    points, lines, polygons = pieces.parts
    coordinates, rows = points_of(points), points[3]
    is_single = shapely.get_type_id(sources)[rows] == GeometryType.POINT
    is_kept = is_single | ~_sides(coordinates, bounds).any(axis=1)
    offsets = np.arange(is_kept.sum() + 1)
    points = (coordinates[is_kept].ravel(), offsets, offsets, rows[is_kept])
    return pieces._replace(parts=[points, _inner_runs(lines, bounds), polygons])


def _sides(coordinates: Reals, bounds: Sequence[float]) -> NDArray[np.bool_]:
    """For each point, whether it is on each side."""
    is_on: NDArray[np.bool_] = np.tile(coordinates[:, :2], 2) == bounds
    return is_on


def _inner_runs(lines: FlatParts, bounds: Sequence[float]) -> FlatParts:
    coordinates, (_, path_offsets, _, rows) = points_of(lines), lines
    sides = _sides(coordinates, bounds)
    # Whether an edge that is kept leaves each point, and whether one arrives.
    leaves = np.count_nonzero(sides & np.roll(sides, -1, axis=0), axis=1) == 0
    leaves[path_offsets[1:] - 1] = False
    arrives = np.roll(leaves, 1)
    starts, ends = np.flatnonzero(leaves & ~arrives), np.flatnonzero(arrives & ~leaves)
    return (
        coordinates[leaves | arrives].ravel(),
        offsets_of(ends + 1 - starts),
        np.arange(len(starts) + 1),
        rows[np.searchsorted(path_offsets, starts, side="right") - 1],
    )
