"""`overlace.overlaps`."""

from functools import partial

import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from overlace import _columns, _engine, _tables
from overlace._columns import UNREAD, Names, as_text, listed
from overlace._engine import Frames, Request, Settings
from overlace._guard import ends_before_exit
from overlace._tables import Source, Table


@ends_before_exit
def overlaps(
    df1: GeoDataFrame | GeoSeries | Source,
    df2: GeoDataFrame | GeoSeries | Source,
    *,
    keep_a: Names = (),
    keep_b: Names = (),
    geodesic: bool | None = None,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> pd.DataFrame | Table:
    """One row for each pair of features that overlap, in input order, without building the pieces.

    `row_1` and `row_2` are the positions of the two. `size` is an area, a length or a count of points, as the lower
    dimension has it, and is in metres on the ellipsoid if the CRS is geographic. `share_1` and `share_2` are that size
    over the whole size of each feature, and are missing if that has a higher dimension.

    Parameters
    ----------
    df1, df2
        The layers, or their paths. `df2` is reprojected to match. An Arrow table as `df1` gives a `pyarrow.Table`.
    keep_a, keep_b
        Columns of `df1` and of `df2` to add. Names that clash get `_1` and `_2`.
    geodesic, threads, memory_limit
        As for `overlay`.
    """
    request, layers = Request("overlaps", as_text(keep_a), as_text(keep_b)), {"df1": df1, "df2": df2}
    settings = Settings.of(geodesic=geodesic, threads=threads, memory_limit=memory_limit)
    return _tables.dispatch(request, layers, settings, partial(_overlaps_of_frames, [keep_a, keep_b]))


def _overlaps_of_frames(keep: list[Names], request: Request, frames: Frames, settings: Settings) -> pd.DataFrame:
    kept = [
        (number, _columns.named(frames[layer], layer, name))
        for number, (layer, names) in enumerate(zip(frames, keep, strict=True))
        for name in listed(names)
    ]
    names = [[(name, UNREAD) for name in own] for own in (request.keep_a, request.keep_b)]
    pairs, _ = _engine.on_frames(request, frames, settings, names)
    measured = len(pairs.columns) - len(kept)
    table, rows = dict(pairs.columns[:measured]), pairs.values()
    for (name, _), (layer, column) in zip(pairs.columns[measured:], kept, strict=True):
        table[column.name if name == str(column.name) else name] = column.iloc[rows[layer]].reset_index(drop=True)
    return pd.DataFrame(table, copy=False)
