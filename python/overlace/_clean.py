"""`overlace.clean`."""

from functools import partial
from typing import Literal

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries
from shapely import GeometryType

from overlace import _engine, _join, _tables
from overlace._engine import Frames, Request, Settings
from overlace._guard import ends_before_exit
from overlace._tables import Source, Table


@ends_before_exit
def clean(
    gdf: GeoDataFrame | GeoSeries | Source,
    *,
    snap: float | None = None,
    max_gap: float | None = None,
    overlaps: Literal["longest_border", "longest-border", "largest", "smallest", "first"] = "longest_border",
    geodesic: bool | None = None,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> GeoDataFrame | GeoSeries | Table:
    """Make a valid coverage of a layer of polygons: a copy with the same rows, index and columns.

    A feature that needs no change has none. The area that changed owner goes to the logger `overlace`, and a warning
    names the features that were left with nothing.

    Parameters
    ----------
    gdf
        The layer, or its path. An Arrow table gives a `pyarrow.Table`.
    snap
        First join the borders that run within this distance of each other, in the units of the coordinates.
    max_gap
        Give each gap in which no wider circle fits to the neighbour with the longest border. In the same units.
    overlaps
        Which of its features an overlap goes to.
    geodesic, keep_zm, threads, memory_limit
        As for `overlay`.
    """
    settings = Settings.of(
        snap=snap,
        max_gap=max_gap,
        overlaps=overlaps,
        geodesic=geodesic,
        keep_zm=keep_zm,
        threads=threads,
        memory_limit=memory_limit,
    )
    return _tables.dispatch(Request("clean"), {"gdf": gdf}, settings, partial(_clean_frame, gdf))


def _clean_frame(gdf: GeoDataFrame | GeoSeries, request: Request, frames: Frames, settings: Settings) -> GeoDataFrame:
    cleaned, _ = _engine.on_frames(request, frames, settings)
    geometries = np.array(frames["gdf"].geometry.array)
    if not settings.keep_zm:
        has_more = shapely.get_coordinate_dimension(geometries) > 2
        geometries[has_more] = shapely.force_2d(geometries[has_more])
    rows, changed = cleaned.changed_rows, cleaned.geometries()
    was_multi = shapely.get_type_id(geometries[rows]) == GeometryType.MULTIPOLYGON
    is_single = shapely.get_type_id(changed) == GeometryType.POLYGON
    changed[was_multi & is_single] = shapely.multipolygons(changed[was_multi & is_single, np.newaxis])
    changed[was_multi & shapely.is_missing(changed)] = shapely.MultiPolygon()
    changed[shapely.is_missing(changed)] = shapely.Polygon()
    geometries[rows] = changed
    return _join.with_new_geometry(gdf, np.arange(len(geometries)), geometries)
