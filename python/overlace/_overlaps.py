"""`overlace.overlaps`."""

from collections.abc import Hashable

import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _measuring, _tables
from overlace._measuring import Names
from overlace._tables import ArrowStream, Table


def overlaps(
    df1: GeoDataFrame | GeoSeries | ArrowStream,
    df2: GeoDataFrame | GeoSeries | ArrowStream,
    *,
    keep_a: Names = (),
    keep_b: Names = (),
    threads: int | None = None,
    memory_limit: int | None = None,
) -> pd.DataFrame | Table:
    """One row for each pair of features that overlap, in input order, without building the pieces.

    `row_1` and `row_2` are the positions of the two. `size` is an area, a length or a count of points, as the lower
    dimension has it, and is in metres on the ellipsoid if the CRS is geographic. `share_1` and `share_2` are that size
    over the whole size of each feature, and are missing if that has a higher dimension.

    Parameters
    ----------
    df1, df2
        The layers. `df2` is reprojected to match. If `df1` is an Arrow table, the result is a `pyarrow.Table`.
    keep_a, keep_b
        Columns of `df1` and of `df2` to add. Names that clash get `_1` and `_2`.
    threads, memory_limit
        As for `overlay`.
    """
    layers, settings = {"df1": df1, "df2": df2}, _engine.Settings(threads=threads, memory_limit=memory_limit)
    if _tables.is_table(df1):
        return _tables.overlaps(layers, [_measuring.as_text(keep_a), _measuring.as_text(keep_b)], settings)

    frames = _measuring.frames(layers)
    kept = [
        {name: _measuring.column(frame, layer, name) for name in _measuring.listed(names)}
        for (layer, frame), names in zip(frames.items(), (keep_a, keep_b), strict=True)
    ]
    geometries, geodesic = _measuring.aligned(frames)
    rows, sizes, shares, _ = _engine.overlaps(geometries, settings._replace(geodesic=geodesic))
    measured = {"row_1": rows[0], "row_2": rows[1], "size": sizes, "share_1": shares[0], "share_2": shares[1]}
    table: dict[Hashable, object] = {**measured}  # type: ignore[dict-item]
    for layer, columns in enumerate(kept):
        for given, column in columns.items():
            name, taken = given, {*measured, *kept[1 - layer], *columns.keys() - {given}}
            while name in taken:
                name = f"{name}_{layer + 1}"
            table[name] = column.iloc[rows[layer]].reset_index(drop=True)
    return pd.DataFrame(table, copy=False)
