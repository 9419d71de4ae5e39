"""`overlace.clean`."""

import logging
from typing import Literal

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries
from shapely import GeometryType

from overlace import _engine, _join, _measuring, _tables
from overlace._tables import ArrowStream, Table
from overlace._warn import in_keywords


def clean(
    gdf: GeoDataFrame | GeoSeries | ArrowStream,
    *,
    snap: float | None = None,
    max_gap: float | None = None,
    overlaps: Literal["longest_border", "longest-border", "largest", "smallest", "first"] = "longest_border",
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
) -> GeoDataFrame | GeoSeries | Table:
    """Make a valid coverage of a layer of polygons: a copy with the same rows, index and columns.

    A feature that needs no change has none. The area that changed owner goes to the logger `overlace`, and a warning
    names the features that were left with nothing.

    Parameters
    ----------
    gdf
        The layer. An Arrow table gives a `pyarrow.Table`.
    snap
        First join the borders that run within this distance of each other, in the units of the coordinates.
    max_gap
        Give each gap in which no wider circle fits to the neighbour with the longest border. In the same units.
    overlaps
        Which of its features an overlap goes to.
    keep_zm, threads, memory_limit
        As for `overlay`.
    """
    settings = _engine.Settings(
        snap=snap, max_gap=max_gap, overlaps=overlaps, keep_zm=keep_zm, threads=threads, memory_limit=memory_limit
    )
    if _tables.is_table(gdf):
        return _tables.clean(gdf, settings)
    frame = _measuring.frames({"gdf": gdf})["gdf"]
    geometries = np.array(frame.geometry.array)
    cleaned = _engine.clean(geometries, settings._replace(geodesic=_measuring.is_in_degrees(frame)))
    if not keep_zm:
        has_more = shapely.get_coordinate_dimension(geometries) > 2
        geometries[has_more] = shapely.force_2d(geometries[has_more])
    if cleaned:
        pieces, summary = cleaned
        logging.getLogger("overlace").info("%s", in_keywords(summary))
        rows, changed = pieces.source_rows(0), pieces.geometries()
        was_multi = shapely.get_type_id(geometries[rows]) == GeometryType.MULTIPOLYGON
        is_single = shapely.get_type_id(changed) == GeometryType.POLYGON
        changed[was_multi & is_single] = shapely.multipolygons(changed[was_multi & is_single, np.newaxis])
        changed[was_multi & shapely.is_missing(changed)] = shapely.MultiPolygon()
        changed[shapely.is_missing(changed)] = shapely.Polygon()
        geometries[rows] = changed
    return _join.with_new_geometry(gdf, np.arange(len(frame)), geometries)
