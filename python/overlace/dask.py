"""The overlay of dask-geopandas frames, for layers that outgrow one machine.

The plane is cut into tiles that hold about equally many vertices, and each tile is one task. A pair belongs to the tile
with the lower left corner of what the boxes of its features have in common. What is left of a feature belongs to the
tile with the centre of its box. A task gets whole copies of all features that its rows depend on, and keeps only its
own rows. So no feature is cut at a border, and no row comes twice.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from overlace import _checks, _engine, _join, _tiles
from overlace._arrays import NO_PLACE, Reals, is_point_with_no_place
from overlace._overlay import How
from overlace._warn import warn_of_features

try:
    import dask.dataframe as dd
    import dask_geopandas
    import pyarrow as pa
    from dask import delayed
    from dask.dataframe.dispatch import concat
except ImportError as error:
    raise ImportError("overlace.dask needs the dask extra: pip install 'overlace[dask]'") from error

__all__ = ["overlay"]

_SAMPLE_SIZE = 1024

#: Some features: their attributes, their WKB and their boxes. Dask can weigh these, and spilling them frees memory.
#: One Python object for each feature would leave the heap in fragments.
_Packed = tuple[pd.DataFrame, pd.Series, Reals]


class _Survey(NamedTuple):
    """What planning needs to know of one partition."""

    points: Reals
    weights: Reals
    dimensions: set[int]
    first: Any


class _Plan(NamedTuple):
    tiles: Reals
    dimension: int | None


def overlay(
    df1: dask_geopandas.GeoDataFrame,
    df2: dask_geopandas.GeoDataFrame,
    how: How = "intersection",
    keep_geom_type: bool | None = None,
    make_valid: bool = True,
    *,
    npartitions: int | None = None,
    threads: int = 1,
) -> dask_geopandas.GeoDataFrame:
    """Overlay two frames lazily. The inputs need not be partitioned by place.

    The rows are those of `overlace.overlay`, but ordered by tile, and the index starts anew in each partition.

    Parameters
    ----------
    df1, df2
        The layers. A plain GeoDataFrame counts as one partition.
    how, keep_geom_type, make_valid
        As for `overlace.overlay`, except that dropped geometry types give no warning.
    npartitions
        The number of tiles, and so of partitions in the result. The default is that of the input with more.
    threads
        How many each task uses.
    """
    _checks.check_how(how, _checks.HOWS)
    frames = [
        dask_geopandas.from_geopandas(df, npartitions=1) if isinstance(df, GeoDataFrame) else df for df in (df1, df2)
    ]
    if not all(isinstance(frame, dask_geopandas.GeoDataFrame) for frame in frames):
        raise NotImplementedError("overlay currently only implemented for GeoDataFrames")
    count = max(frame.npartitions for frame in frames) if npartitions is None else npartitions
    if count < 1:
        raise ValueError(f"`npartitions` must be at least 1, not {count}")
    _checks.warn_if_crs_differs(*frames)
    meta = _empty_result([frame._meta for frame in frames], how)

    packed = [[delayed(_pack, nout=2)(part, how, make_valid) for part in frame.to_delayed()] for frame in frames]
    layers = [[features for features, _ in layer] for layer in packed]
    plan = delayed(_plan)([[survey for _, survey in layer] for layer in packed], count, keep_geom_type in (None, True))
    # For each layer and tile, how far the features reach whose rest is that tile's to find.
    reaches = [
        delayed(_widest)([delayed(_reaches)(part, plan) for part in layer] if keeps_rest else [], count)
        for layer, keeps_rest in zip(layers, _checks.KEEPS_REST[how], strict=True)
    ]
    dealt = [
        [delayed(_deal, nout=count)(part, plan, other_reaches) for part in layer]
        for layer, other_reaches in zip(layers, reversed(reaches), strict=True)
    ]
    settings = _engine.Settings(keep_lower_dimensions=keep_geom_type not in (None, True), threads=threads)
    tasks = [
        delayed(_overlay_tile)([[part[tile] for part in layer] for layer in dealt], plan, tile, how, settings, meta)
        for tile in range(count)
    ]
    return dd.from_delayed(tasks, meta=meta, verify_meta=False)


def _empty_result(metas: Sequence[GeoDataFrame], how: str) -> GeoDataFrame:
    """A layer that can be absent from a row has dtypes with room for missing values, in every partition alike."""
    can_be_absent = reversed(_checks.KEEPS_REST[how])
    tables = [
        _join.take(_join.attributes(meta, how), np.full(int(absent), _engine.ABSENT)).iloc[:0]
        for meta, absent in zip(metas, can_be_absent, strict=True)
    ]
    table = _join.side_by_side(_join.shown(tables, how))
    return _join.with_geometry(table, np.empty(0, dtype=object), metas[0], keep_layout=how == "difference")


def _pack(partition: GeoDataFrame, how: str, make_valid: bool) -> tuple[_Packed, _Survey]:
    geometries = np.asarray(partition.geometry.array)
    if not make_valid:
        _checks.refuse_invalid(geometries)
    is_lost = is_point_with_no_place(geometries)
    warn_of_features("a partition", is_lost, NO_PLACE)
    geometries = geometries.copy()
    geometries[is_lost] = None
    # Any other such feature would have no place in any tile.
    if not np.isfinite(shapely.get_coordinates(geometries)).all():
        raise ValueError("a coordinate is not finite")
    boxes, sizes = shapely.bounds(geometries), shapely.get_num_coordinates(geometries)
    step = 1 + len(geometries) // _SAMPLE_SIZE
    sample = np.flatnonzero(sizes)[::step]
    survey = _Survey(
        points=_tiles.centres(boxes[sample]),
        weights=sizes[sample] * float(step),
        dimensions=_checks.dimensions_in(geometries),
        first=geometries[~shapely.is_missing(geometries)][:1],
    )
    wkb = pd.Series(shapely.to_wkb(geometries), dtype=pd.ArrowDtype(pa.large_binary()))
    return (_join.attributes(partition, how), wkb, boxes), survey


def _plan(surveys: list[list[_Survey]], count: int, keep_geom_type: bool) -> _Plan:
    _checks.refuse_mixed(set().union(*(survey.dimensions for survey in layer)) for layer in surveys)
    both = surveys[0] + surveys[1]
    points, weights = np.concatenate([own.points for own in both]), np.concatenate([own.weights for own in both])
    firsts = np.concatenate([survey.first for survey in surveys[0]])
    return _Plan(_tiles.split(points, weights, count), _checks.dimension_to_keep(firsts) if keep_geom_type else None)


def _reaches(features: _Packed, plan: _Plan) -> Reals:
    boxes = features[2]
    return np.array([_tiles.extent(boxes[_tiles.holds(tile, _tiles.centres(boxes))]) for tile in plan.tiles])


def _widest(reaches: list[Reals], count: int) -> Reals:
    return np.array([_tiles.extent(boxes) for boxes in np.reshape(reaches, (len(reaches), count, 4)).swapaxes(0, 1)])


def _deal(features: _Packed, plan: _Plan, other_reaches: Reals) -> list[_Packed]:
    table, wkb, boxes = features
    needs = (
        _tiles.meets(tile, boxes) | _tiles.meets(reach, boxes)
        for tile, reach in zip(plan.tiles, other_reaches, strict=True)
    )
    return [(table[is_needed], wkb[is_needed], boxes[is_needed]) for is_needed in needs]


def _overlay_tile(
    layers: list[list[_Packed]], plan: _Plan, tile: int, how: str, settings: _engine.Settings, meta: GeoDataFrame
) -> GeoDataFrame:
    df1, df2 = (
        np.concatenate([shapely.from_wkb(wkb.to_numpy(object, na_value=None)) for _, wkb, _ in layer])
        for layer in layers
    )
    pieces = _engine.overlay({"df1": df1, "df2": df2}, how, settings._replace(place=f" in tile {tile}"))
    geometries, sources = pieces.geometries(plan.dimension), [pieces.source_rows(layer) for layer in (0, 1)]

    # The box of NaN that comes last is the one that ABSENT picks.
    first, second = (
        np.concatenate([*(boxes for _, _, boxes in layer), np.full((1, 4), np.nan)])[rows]
        for layer, rows in zip(layers, sources, strict=True)
    )
    corners = np.maximum(first, second)[:, :2]
    anchors = np.where(np.isnan(corners), _tiles.centres(np.fmax(first, second)), corners)
    is_own = _tiles.holds(plan.tiles[tile], anchors) & ~shapely.is_missing(geometries)

    tables = [concat([table for table, _, _ in layer]).reset_index(drop=True) for layer in layers]
    table = _join.side_by_side(
        _join.shown([_join.take(t, rows[is_own]) for t, rows in zip(tables, sources, strict=True)], how)
    )
    widened = {name: dtype for name, dtype in meta.dtypes.items() if isinstance(dtype, np.dtype)}
    return _join.with_geometry(table.astype(widened), geometries[is_own], meta, keep_layout=True)
