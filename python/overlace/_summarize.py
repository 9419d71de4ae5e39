"""`overlace.summarize`."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from overlace import _columns, _engine, _join, _tables
from overlace._columns import UNREAD, Column, DecimalMark, Names, as_categories, as_numbers, as_text, listed
from overlace._engine import Frames, Request, Settings
from overlace._guard import ends_before_exit
from overlace._tables import Source, Table


@ends_before_exit
def summarize(
    zones: GeoDataFrame | GeoSeries | Source,
    source: GeoDataFrame | GeoSeries | Source,
    *,
    sum: Names = (),
    mean: Names = (),
    largest: Names = (),
    share: Names = (),
    weights: GeoDataFrame | GeoSeries | Source | None = None,
    weight_field: Hashable = None,
    geodesic: bool | None = None,
    decimal_mark: DecimalMark | None = None,
    keep_zm: bool = False,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> GeoDataFrame | Table:
    """A copy of the zones, with what the features of the source have in each.

    Each gains their `count`, the share of it that is `covered` if they are polygons, and their `length` if they are
    lines. A point or a line on a border counts for the side of the earlier zone only. Warnings tell of missing values,
    which are left out, and of what lay outside all zones.

    Parameters
    ----------
    zones
        Polygons, or their path. If this is an Arrow table, the result is a `pyarrow.Table`.
    source
        Polygons, lines or points. It is reprojected to match.
    sum
        Adds `F_sum` for each column: a count such as people, shared out by each feature's share in the zone.
    mean
        Adds `F_mean`: a rate, weighted by the size of the overlaps.
    largest
        Adds `F_largest`: the value that covers most of the zone. A tie goes to the earlier feature.
    share
        Adds `F_V` for each value V: the share of the zone that it covers, or its share of the lines or points there.
    weights, weight_field
        Weighs sums and means by a third layer in place of plain area: by a column of it, or else by its size.
    keep_zm
        Zones in an Arrow table or a file keep their Z and M, as those in a frame always do.
    geodesic, decimal_mark, threads, memory_limit
        As for `overlay`.
    """
    if weights is None and weight_field is not None:
        raise ValueError("`weight_field` needs `weights`")
    layers = {"zones": zones, "source": source} | ({} if weights is None else {"weights": weights})
    request = Request(
        "summarize",
        sum=as_text(sum),
        mean=as_text(mean),
        largest=as_text(largest),
        share=as_text(share),
        weight_field=None if weight_field is None else str(weight_field),
    )
    settings = Settings.of(
        geodesic=geodesic, decimal_mark=decimal_mark, keep_zm=keep_zm, threads=threads, memory_limit=memory_limit
    )
    on_frames = partial(_summarize_frames, sum, mean, largest, share, weight_field)
    return _tables.dispatch(request, layers, settings, on_frames)


def _summarize_frames(
    sum: Names,
    mean: Names,
    largest: Names,
    share: Names,
    weight_field: Hashable,
    request: Request,
    frames: Frames,
    settings: Settings,
) -> GeoDataFrame:
    def of_source(*names: Names) -> list[pd.Series]:
        distinct = listed([name for own in names for name in listed(own)])
        return [_columns.named(frames["source"], "source", name) for name in distinct]

    # The engine needs the names of the zones' columns, to keep clear of them.
    taken: list[Column] = [(name, UNREAD) for name in listed(frames["zones"].columns) if isinstance(name, str) and name]
    categories = [*map(as_categories, of_source(largest, share))]
    read = [taken, [*map(as_numbers, of_source(sum, mean)), *categories]]
    if weight_field is not None:
        read.append([as_numbers(_columns.named(frames["weights"], "weights", weight_field))])
    added = _engine.on_frames(request, frames, settings, read)[0].columns[len(taken) :]

    # After the count, only the largest values are integers: each is the place of a label.
    columns = dict(added)
    of_largest = [name for name, values in added[1:] if values.dtype.kind == "i"]
    for name, column, (_, own) in zip(of_largest, of_source(largest), categories, strict=False):
        places, members = np.unique(own.places, return_index=True)
        rows = np.append(members[places >= 0], _engine.ABSENT)[columns[name]]
        columns[name] = column.reset_index(drop=True).reindex(rows).array
    return _with_columns(_join.in_first_crs(frames), columns)


def _with_columns(zones: GeoDataFrame, columns: dict[str, object]) -> GeoDataFrame:
    """In one step, since a frame that gains hundreds of columns one by one is slow and warns of it."""
    result: GeoDataFrame = pd.concat([zones, pd.DataFrame(columns).set_axis(zones.index)], axis=1)
    result.attrs = {**zones.attrs}
    return result
