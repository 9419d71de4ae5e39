"""`overlace.polygonize`."""

import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _join, _measuring, _tables
from overlace._tables import ArrowStream, Table


def polygonize(
    lines: GeoDataFrame | GeoSeries | ArrowStream,
    labels: GeoDataFrame | ArrowStream | None = None,
    *,
    snap: float | None = None,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
) -> GeoDataFrame | Table:
    """One row for each face that lines enclose. Warnings count dangling ends, and faces with no label or several.

    Parameters
    ----------
    lines
        They may cross and overlap, and the rings of polygons count too. An Arrow table gives a `pyarrow.Table`.
    labels
        Points, reprojected to match. Each face takes the columns of the first that lies in it.
    snap
        Lengthen each line that stops within this distance of an edge, in the units of the coordinates.
    keep_zm
        Keep the Z and M of the lines, as in `overlay`.
    threads, memory_limit
        As for `overlay`.
    """
    layers = {"lines": lines} if labels is None else {"lines": lines, "labels": labels}
    settings = _engine.Settings(snap=snap, keep_zm=keep_zm, threads=threads, memory_limit=memory_limit)
    if _tables.is_table(lines):
        return _tables.polygonize(layers, settings)
    frames = _measuring.frames(layers)
    pieces = _engine.polygonize(_measuring.aligned(frames, geodesic=False, fate="gave no rows")[0], settings)
    table = pd.DataFrame() if labels is None else _join.attributes(frames["labels"], "polygonize")
    reference = next((frame for frame in frames.values() if frame.crs), frames["lines"])
    table = _join.take(table, pieces.source_rows(0))
    return _join.with_geometry(table, pieces.geometries(), reference, keep_layout=False)
