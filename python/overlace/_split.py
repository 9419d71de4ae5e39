"""`overlace.split`."""

from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _join, _measuring, _tables
from overlace._measuring import Names
from overlace._tables import ArrowStream, Table


def split(
    gdf: GeoDataFrame | GeoSeries | ArrowStream,
    lines: GeoDataFrame | GeoSeries | ArrowStream,
    *,
    snap: float | None = None,
    apportion: Names = (),
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
) -> GeoDataFrame | Table:
    """Cut polygons or lines by lines, into one row for each connected piece with the columns of its feature.

    Parameters
    ----------
    gdf
        The layer to cut. An Arrow table gives a `pyarrow.Table`.
    lines
        What cuts, reprojected to match. Polygons cut with their rings. A line that ends inside a polygon does not cut.
    snap
        Lengthen each line that stops within this distance of an edge, in the units of the coordinates.
    apportion
        Columns to scale by each piece's share of its feature.
    keep_zm
        Keep the Z and M of `gdf`, as in `overlay`.
    threads, memory_limit
        As for `overlay`.
    """
    layers = {"gdf": gdf, "lines": lines}
    settings = _engine.Settings(
        snap=snap, apportion=_measuring.as_text(apportion), keep_zm=keep_zm, threads=threads, memory_limit=memory_limit
    )
    if _tables.is_table(gdf):
        return _tables.split(layers, settings)
    frames, fields = _measuring.frames(layers), _measuring.listed(apportion)
    _join.check_apportioned([frames["gdf"]], fields)
    geometries, geodesic = _measuring.aligned(frames, None if fields else False, fate="gave no rows")
    pieces = _engine.split(geometries, settings._replace(geodesic=geodesic))
    result = _join.with_new_geometry(frames["gdf"], pieces.source_rows(0), pieces.geometries()).reset_index(drop=True)
    _join.apportion(result, fields, pieces.shares[0])
    return result
