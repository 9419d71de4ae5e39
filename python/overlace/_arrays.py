"""Shapely geometries to flat arrays and back, with no loop over features."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import GeometryType

from overlace import _native

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Geometries = NDArray[np.object_]

POINT, LINE, POLYGON = DIMENSIONS = (0, 1, 2)
SINGLE_TYPES = (GeometryType.POINT, GeometryType.LINESTRING, GeometryType.POLYGON)
MULTI_TYPES = (GeometryType.MULTIPOINT, GeometryType.MULTILINESTRING, GeometryType.MULTIPOLYGON)
#: The dimension of each type other than a collection, by its id.
DIMENSION_OF_TYPE = np.array([POINT, LINE, LINE, POLYGON, POINT, LINE, POLYGON], dtype=np.int64)

NO_PLACE = "with a point that is NaN or infinite, which was left out"
#: So many small polygons fit in the cache of a core.
_BLOCK = 2048

#: The parts of one dimension: coordinates, offsets of paths, offsets of parts, and the row of each part.
#: The parts of a row lie together. A point has x and y, or x, y, z and m, with NaN for no value.
FlatParts = tuple[Reals, Integers, Integers, Integers]


class FlatLayer(NamedTuple):
    """Features hold parts, parts hold paths, and paths hold points."""

    coordinates: Reals
    points_per_path: Integers
    paths_per_part: Integers
    part_dimensions: Integers
    parts_per_feature: Integers


class Flattened(NamedTuple):
    layer: FlatLayer
    #: Whether the features have Z or M, be they kept or not.
    has_zm: bool
    #: Whether each feature is a single point or null.
    are_points: bool
    #: The rows with a point that has no place.
    lost_rows: Integers


@contextmanager
def _with_memory_errors() -> Iterator[None]:
    """GEOS reports a refused allocation as it does any other fault."""
    try:
        yield
    except shapely.errors.GEOSException as error:
        if "bad_alloc" not in str(error) and "bad allocation" not in str(error):
            raise
        raise MemoryError("out of memory while making Shapely objects; try Arrow tables or overlace.dask") from None


def _asked(geometries: Geometries, *questions: Callable[[Geometries], Any]) -> list[Any]:
    """Each question to Shapely visits every object, so all are asked of a block while that is in the cache."""
    blocks = [geometries[start : start + _BLOCK] for start in range(0, max(len(geometries), 1), _BLOCK)]
    answers = zip(*([ask(block) for ask in questions] for block in blocks), strict=True)
    return [np.concatenate(own) if len(own) > 1 else own[0] for own in answers]


def _has_zm(axes: Integers, sizes: Integers) -> bool:
    """An old GEOS gives some empty geometries three dimensions."""
    return bool(sizes[axes > 2].any())


@_with_memory_errors()
def flatten(geometries: Geometries, types: Integers, keep_zm: bool = False) -> Flattened:
    are_points = bool((types <= GeometryType.POINT).all())
    if are_points:
        boxes, axes = _asked(geometries, shapely.bounds, shapely.get_coordinate_dimension)
        if (axes == 2).all() and np.isfinite(places := boxes[:, :2].ravel()).all():
            ones = np.ones(len(geometries), dtype=np.int64)
            return Flattened(FlatLayer(places, ones, ones, np.full_like(ones, POINT), ones), False, True, ones[:0])
    parts, rows, types = _single_parts(geometries, types)
    counting = (shapely.get_coordinate_dimension, shapely.get_num_coordinates)
    with_zm = keep_zm and _has_zm(*_asked(parts, *counting))
    coordinates_of = partial(shapely.get_coordinates, include_z=with_zm, include_m=with_zm)
    axes, sizes, holes, coordinates = _asked(parts, *counting, shapely.get_num_interior_rings, coordinates_of)
    has_zm, is_kept, lost_rows = _has_zm(axes, sizes), sizes > 0, rows[:0]
    if (types == GeometryType.POINT).any() and not np.isfinite(coordinates[:, :2]).all():
        is_lost = is_point_with_no_place(parts)
        is_kept &= ~is_lost
        coordinates, lost_rows = coordinates_of(parts[is_kept]), np.unique(rows[is_lost])
    if not is_kept.all():
        parts, rows, types, sizes, holes = (own[is_kept] for own in (parts, rows, types, sizes, holes))
    paths_per_part = 1 + holes.astype(np.int64)
    points_per_path = np.repeat(sizes.astype(np.int64), paths_per_part)
    # Shapely copies every ring that it hands out, so it is asked only where there are several.
    rings = shapely.get_rings(parts[holes > 0])
    points_per_path[np.repeat(holes > 0, paths_per_part)] = shapely.get_num_coordinates(rings)
    layer = FlatLayer(
        coordinates=coordinates.ravel(),
        points_per_path=points_per_path,
        paths_per_part=paths_per_part,
        part_dimensions=DIMENSION_OF_TYPE[types],
        parts_per_feature=np.bincount(rows, minlength=len(geometries)).astype(np.int64),
    )
    return Flattened(layer, has_zm, are_points, lost_rows)


@_with_memory_errors()
def boxes_of(geometries: Geometries) -> Reals:
    """A box around all vertices of each feature, or NaN if it has none.

    Shapely's are those of the shells, though a hole may lie outside its shell, and covers something there.
    """
    boxes, types, holes = _asked(geometries, shapely.bounds, shapely.get_type_id, shapely.get_num_interior_rings)
    # A point of NaN can spoil the box of a multi-point.
    rows = np.flatnonzero((holes > 0) | (types >= GeometryType.MULTIPOLYGON) | (types == GeometryType.MULTIPOINT))
    sizes, coordinates = _asked(geometries[rows], shapely.get_num_coordinates, shapely.get_coordinates)
    rows, starts = rows[sizes > 0], offsets_of(sizes)[:-1][sizes > 0]
    for axis, values in enumerate(coordinates.T):
        boxes[rows, axis], boxes[rows, axis + 2] = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    return np.ravel(boxes)


def is_point_with_no_place(geometries: Geometries) -> NDArray[np.bool_]:
    """Missing coordinates give points of NaN, and a failed reprojection gives infinite ones."""
    is_point = (shapely.get_type_id(geometries) == GeometryType.POINT) & ~shapely.is_empty(geometries)
    is_lost = np.zeros(len(geometries), dtype=bool)
    is_lost[is_point] = ~np.isfinite(shapely.get_coordinates(geometries[is_point])).all(axis=1)
    return is_lost


def _single_parts(geometries: Geometries, types: Integers) -> tuple[Geometries, Integers, Integers]:
    """The points, lines, polygons and nulls, however deeply nested, with their rows and types."""
    parts, rows = geometries, np.arange(len(geometries), dtype=np.int64)
    while (is_multi := types >= GeometryType.MULTIPOINT).any():
        counts = np.where(is_multi, shapely.get_num_geometries(parts), 1)
        members = shapely.get_parts(parts[is_multi])
        parts, rows = np.repeat(parts, counts), np.repeat(rows, counts)
        parts[np.repeat(is_multi, counts)] = members
        types = shapely.get_type_id(parts)
    return parts, rows, types


@_with_memory_errors()
def assemble(count: int, flat_parts: Sequence[FlatParts], dimensions: Sequence[int] = DIMENSIONS) -> Geometries:
    """Each row's parts of these dimensions, as the narrowest type that holds them. None for a row with none."""
    dimensions = [dimension for dimension in dimensions if len(flat_parts[dimension][3])]
    geometries = np.empty(count, dtype=object)
    counts = {dimension: np.bincount(flat_parts[dimension][3], minlength=count) for dimension in dimensions}
    is_mixed = sum((own > 0 for own in counts.values()), np.zeros(count, dtype=np.int8)) > 1
    members, member_rows = [], []
    for dimension in sorted(dimensions, reverse=True):
        flat, is_multi = flat_parts[dimension], (counts[dimension] > 1) & ~is_mixed
        # Made in one go, since Shapely would copy the parts to collect them.
        multis = _of_rows(flat, is_multi)
        rows = multis[3][np.diff(multis[3], prepend=-1) != 0]
        geometries[rows] = _geometries(dimension, multis, counts[dimension][rows])
        singles = _of_rows(flat, ~is_multi)
        parts, rows = _geometries(dimension, singles), singles[3]
        geometries[rows] = parts
        members.append(parts[is_mixed[rows]])
        member_rows.append(rows[is_mixed[rows]])
    if is_mixed.any():
        rows = np.concatenate(member_rows)
        order = np.argsort(rows, kind="stable")
        shapely.geometrycollections(np.concatenate(members)[order], indices=rows[order], out=geometries)
    return geometries


def points_of(flat: FlatParts) -> Reals:
    """The coordinates, with a row for each point."""
    coordinates, path_offsets, _, _ = flat
    return coordinates.reshape(-1, 2 if len(coordinates) == 2 * path_offsets[-1] else 4)


def _of_rows(flat: FlatParts, is_chosen: NDArray[np.bool_]) -> FlatParts:
    points, (_, path_offsets, part_offsets, rows) = points_of(flat), flat
    parts = is_chosen[rows]
    start = int(parts.argmax()) if len(parts) else 0
    end = start + np.count_nonzero(parts)
    if parts[start:end].all():
        part_offsets = part_offsets[start : end + 1]
        path_offsets = path_offsets[part_offsets[0] : part_offsets[-1] + 1]
        coordinates = points[path_offsets[0] : path_offsets[-1]].ravel()
        return coordinates, path_offsets - path_offsets[0], part_offsets - part_offsets[0], rows[start:end]
    points_per_path, paths_per_part = np.diff(path_offsets), np.diff(part_offsets)
    paths = np.repeat(parts, paths_per_part)
    return (
        points.ravel()[np.repeat(paths, points.shape[1] * points_per_path)],
        offsets_of(points_per_path[paths]),
        offsets_of(paths_per_part[parts]),
        rows[parts],
    )


def offsets_of(counts: Integers) -> Integers:
    return np.concatenate([[0], np.cumsum(counts)])


def _geometries(dimension: int, flat: FlatParts, parts_per_geometry: Integers | None = None) -> Geometries:
    """One geometry for each part, or multi-geometries of so many parts each."""
    coordinates, path_offsets, part_offsets, rows = flat
    if not len(rows):
        return np.empty(0, dtype=object)
    if points_of(flat).shape[1] > 2:
        counts = np.ones(len(rows), dtype=np.int64) if parts_per_geometry is None else parts_per_geometry
        dimensions = np.full(len(rows), dimension, dtype=np.int64)
        layer = FlatLayer(coordinates, np.diff(path_offsets), np.diff(part_offsets), dimensions, counts)
        with _collector_paused():
            return np.asarray(shapely.from_wkb(np.array(_native.to_wkb(layer), dtype=object)))
    kind, offsets = SINGLE_TYPES[dimension], (path_offsets, part_offsets)[:dimension]
    if parts_per_geometry is not None:
        kind, offsets = MULTI_TYPES[dimension], (*offsets, offsets_of(parts_per_geometry))
    with _collector_paused():
        geometries: Geometries = shapely.from_ragged_array(kind, coordinates.reshape(-1, 2), offsets or None)
    return geometries


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Geometries make no cycles, but making many sets off full collections, which can double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
