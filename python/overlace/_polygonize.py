"""`overlace.polygonize`."""

import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _join, _tables
from overlace._engine import Frames, Request, Settings
from overlace._guard import ends_before_exit
from overlace._tables import Source, Table


@ends_before_exit
def polygonize(
    lines: GeoDataFrame | GeoSeries | Source,
    labels: GeoDataFrame | Source | None = None,
    *,
    snap: float | None = None,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | str | None = None,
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
    settings = Settings.of(snap=snap, keep_zm=keep_zm, threads=threads, memory_limit=memory_limit)
    return _tables.dispatch(Request("polygonize"), layers, settings, _polygonize_frame)


def _polygonize_frame(request: Request, frames: Frames, settings: Settings) -> GeoDataFrame:
    faces, _ = _engine.on_frames(request, frames, settings, [[], _join.to_read("labels")])
    if "labels" not in frames:
        table = pd.DataFrame(index=range(faces.row_count))
    else:
        table = _join.take(_join.attributes(frames["labels"], "polygonize"), *faces.values())
    return _join.with_geometry(table, faces.geometries(), _join.in_first_crs(frames), keep_layout=False)
