"""`overlace.clip`."""

from collections.abc import Sequence
from typing import TypeAlias, TypeGuard

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries

from overlace import _bounds, _checks, _engine, _tables
from overlace._arrays import Geometries
from overlace._engine import Request, Settings
from overlace._guard import ends_before_exit
from overlace._join import Frame, in_first_crs, to_read, with_new_geometry
from overlace._tables import Source, Table

Mask: TypeAlias = GeoDataFrame | GeoSeries | Source | shapely.Polygon | shapely.MultiPolygon | Sequence[float]


@ends_before_exit
def clip(
    gdf: Frame | Source,
    mask: Mask,
    keep_geom_type: bool = False,
    sort: bool = False,
    *,
    grid_size: float | None = None,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> Frame | Table:
    """Clip each feature to a mask, as `geopandas.clip` does. Rows keep their order, index and columns.

    Parameters
    ----------
    gdf
        A GeoDataFrame, a GeoSeries, a path, or an Arrow table, which gives a `pyarrow.Table`.
    mask
        Any of those, a polygon, or the bounds (minx, miny, maxx, maxy), which may be infinite. From a frame, bounds
        leave out what lies only on their border, except for single points.
    keep_geom_type
        Leave out what is of a lower dimension than its feature, such as where that only touches the mask. On a
        layer of mixed types it warns, and has no effect.
    sort
        Has no effect: the rows are always in the order that `sort=True` gives in GeoPandas.
    grid_size, keep_zm, threads, memory_limit
        As for `overlay`.
    """
    settings = Settings.of(
        expect_lost_dimensions=True, grid_size=grid_size, keep_zm=keep_zm, threads=threads, memory_limit=memory_limit
    )
    if _tables.is_source(gdf):
        return _clip_source(gdf, mask, keep_geom_type, settings)
    if not isinstance(gdf, GeoDataFrame | GeoSeries):
        raise TypeError(f"'gdf' should be GeoDataFrame or GeoSeries, got {type(gdf)}")
    if isinstance(mask, GeoDataFrame | GeoSeries):
        _checks.warn_if_crs_differs(gdf, mask)
    settings = settings._replace(assume_same_crs=not _tables.is_source(mask))
    mask = _tables.to_frame("mask", mask, settings)
    features = np.asarray(gdf.geometry.array)
    is_bounds = _is_bounds(mask)
    if not isinstance(mask, GeoDataFrame | GeoSeries):
        mask = GeoSeries(_bounds.to_mask(mask, features) if _is_bounds(mask) else _polygon(mask))
    keeps_type = keep_geom_type and _checks.can_keep_geom_type(features)
    settings = settings._replace(keep_lower_dimensions=not (keeps_type or is_bounds))
    frames = {"gdf": gdf, "mask": mask}
    pieces, _ = _engine.on_frames(Request("clip"), frames, settings, [to_read("gdf")])
    (rows,) = pieces.values()
    if is_bounds and len(rows):
        pieces = _bounds.without_border(pieces, mask.geometry[0].bounds, features[rows])
    geometries = pieces.geometries_from(rows)
    is_kept = ~shapely.is_missing(geometries)
    like = gdf if settings.assume_same_crs else in_first_crs(frames)
    return with_new_geometry(like, rows[is_kept], geometries[is_kept])


def _clip_source(source: object, mask: Mask, keep_geom_type: bool, settings: Settings) -> Table:
    is_layer = _tables.is_source(mask) or isinstance(mask, GeoDataFrame | GeoSeries)
    is_bounds = not is_layer and _is_bounds(mask)
    if not is_layer:
        mask = _tables.of_geometries(_bounds.to_mask(mask) if _is_bounds(mask) else _polygon(mask))
    settings = settings._replace(keep_lower_dimensions=not (keep_geom_type or is_bounds), assume_same_crs=not is_layer)
    return _tables.run(Request("clip"), {"gdf": source, "mask": mask}, settings)[0]


def _is_bounds(mask: Mask) -> TypeGuard[Sequence[float]]:
    return bool(pd.api.types.is_list_like(mask)) and not isinstance(mask, GeoDataFrame | GeoSeries)


def _polygon(mask: Mask) -> Geometries:
    if isinstance(mask, shapely.Polygon | shapely.MultiPolygon):
        return np.array([mask], dtype=object)
    raise TypeError(f"'mask' should be GeoDataFrame, GeoSeries, (Multi)Polygon or list-like, got {type(mask)}")
