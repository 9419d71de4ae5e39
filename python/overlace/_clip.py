"""`overlace.clip`."""

from collections.abc import Sequence
from typing import TypeAlias, TypeVar

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries
from geopandas.array import GeometryArray

from overlace import _checks, _engine
from overlace._arrays import Geometries

Frame = TypeVar("Frame", bound=GeoDataFrame | GeoSeries)
Mask: TypeAlias = GeoDataFrame | GeoSeries | shapely.Polygon | shapely.MultiPolygon | Sequence[float]


def clip(
    gdf: Frame,
    mask: Mask,
    keep_geom_type: bool = False,
    sort: bool = False,
    *,
    grid_size: float | None = None,
    threads: int | None = None,
) -> Frame:
    """Clip each feature to a mask, as `geopandas.clip` does. Rows keep their order, index and columns.

    Parameters
    ----------
    gdf
        A GeoDataFrame or GeoSeries.
    mask
        A GeoDataFrame, a GeoSeries, a polygon, or the bounds (minx, miny, maxx, maxy).
    keep_geom_type
        Leave out what is of a lower dimension than its feature, such as where that only touches the mask.
    sort
        Has no effect: the rows are always in the order that `sort=True` gives in GeoPandas.
    grid_size, threads
        As for `overlay`.
    """
    if not isinstance(gdf, GeoDataFrame | GeoSeries):
        raise TypeError(f"'gdf' should be GeoDataFrame or GeoSeries, got {type(gdf)}")
    if isinstance(mask, GeoDataFrame | GeoSeries):
        _checks.warn_if_crs_differs(gdf, mask)
    layers = {"gdf": np.asarray(gdf.geometry.array), "mask": _mask_geometries(mask)}
    settings = _engine.Settings(keep_lower_dimensions=not keep_geom_type, grid_size=grid_size, threads=threads)
    pieces = _engine.overlay(layers, "clip", settings)

    clipped: Frame = gdf.iloc[pieces.source_rows(0)].copy()
    geometries = GeometryArray(pieces.geometries(), gdf.crs)
    if isinstance(gdf, GeoSeries):
        clipped = GeoSeries(geometries, index=clipped.index, name=gdf.name)
    else:
        clipped[gdf.geometry.name] = geometries
    return clipped


def _mask_geometries(mask: Mask) -> Geometries:
    if isinstance(mask, GeoDataFrame | GeoSeries):
        return np.asarray(mask.geometry.array)
    if isinstance(mask, shapely.Polygon | shapely.MultiPolygon):
        return np.array([mask], dtype=object)
    if not isinstance(mask, list | tuple | np.ndarray):
        raise TypeError(f"'mask' should be GeoDataFrame, GeoSeries, (Multi)Polygon or list-like, got {type(mask)}")
    if len(mask) != 4:
        raise TypeError("If 'mask' is list-like, it must have four values (minx, miny, maxx, maxy)")
    return np.array([shapely.box(*mask)], dtype=object)
