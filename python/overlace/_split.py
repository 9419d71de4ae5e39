"""`overlace.split`."""

from functools import partial

from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _join, _tables
from overlace._columns import DecimalMark, Names, as_text, listed
from overlace._engine import Frames, Request, Settings
from overlace._guard import ends_before_exit
from overlace._tables import Source, Table


@ends_before_exit
def split(
    gdf: GeoDataFrame | GeoSeries | Source,
    lines: GeoDataFrame | GeoSeries | Source,
    *,
    snap: float | None = None,
    apportion: Names = (),
    geodesic: bool | None = None,
    decimal_mark: DecimalMark | None = None,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> GeoDataFrame | Table:
    """Cut polygons or lines by lines, into one row for each connected piece with the columns of its feature.

    Parameters
    ----------
    gdf
        The layer to cut, or its path. An Arrow table gives a `pyarrow.Table`.
    lines
        What cuts, reprojected to match. Polygons cut with their rings. A line that ends inside a polygon does not cut.
    snap
        Lengthen each line that stops within this distance of an edge, in the units of the coordinates.
    apportion
        Columns to scale by each piece's share of its feature.
    keep_zm
        Keep the Z and M of `gdf`, as in `overlay`.
    geodesic, decimal_mark, threads, memory_limit
        As for `overlay`.
    """
    settings = Settings.of(
        snap=snap,
        apportion=as_text(apportion),
        geodesic=geodesic,
        decimal_mark=decimal_mark,
        keep_zm=keep_zm,
        threads=threads,
        memory_limit=memory_limit,
    )
    return _tables.dispatch(Request("split"), {"gdf": gdf, "lines": lines}, settings, partial(_split_frame, apportion))


def _split_frame(apportion: Names, request: Request, frames: Frames, settings: Settings) -> GeoDataFrame:
    (columns,) = _join.apportioned({"gdf": frames["gdf"]}, listed(apportion))
    pieces, _ = _engine.on_frames(request, frames, settings, [_join.to_read("gdf", columns)])
    rows, *apportioned = pieces.values()
    result = _join.with_new_geometry(_join.in_first_crs(frames), rows, pieces.geometries()).reset_index(drop=True)
    for column, values in zip(columns, apportioned, strict=True):
        _join.set_apportioned(result, column.name, values)
    return result
