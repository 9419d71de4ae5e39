"""`overlace.area_interpolate`."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from numpy.typing import NDArray

from overlace import _engine, _native
from overlace._arrays import POLYGON, Integers, Reals
from overlace._columns import DecimalMark, as_numbers, grouping, listed
from overlace._guard import ends_before_exit
from overlace._messages import warn, warn_of_features


class Pairs(NamedTuple):
    sources: Integers
    targets: Integers
    areas: Reals
    #: The area over that of the source, and over that of the target.
    shares: list[Reals]


@ends_before_exit
def area_interpolate(
    source_df: GeoDataFrame,
    target_df: GeoDataFrame,
    extensive_variables: Sequence[Hashable] | None = None,
    intensive_variables: Sequence[Hashable] | None = None,
    table: Any = None,
    allocate_total: bool = True,
    spatial_index: str = "auto",
    n_jobs: int = 1,
    categorical_variables: Sequence[Hashable] | None = None,
    categorical_frequency: bool = True,
    *,
    decimal_mark: DecimalMark | None = None,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> GeoDataFrame:
    """Move values from one set of polygons to another, as `tobler.area_weighted.area_interpolate` does.

    Areas are planar, whatever the CRS, and missing values count as 0. `summarize` does neither.

    Parameters
    ----------
    source_df, target_df
        The layers, in one CRS. The result has the index and the geometry of `target_df`.
    extensive_variables
        Counts, which are shared out by area.
    intensive_variables
        Rates, which are averaged by area.
    table
        The area of each pair as a SciPy sparse matrix, with a row for each source. See `overlap_matrix`.
    allocate_total
        True shares all of a count among the targets that it meets. False leaves out the share that is in none.
    spatial_index, n_jobs
        These have no effect: there is one sweep, in one process.
    categorical_variables
        Columns that give a column for each of their values.
    categorical_frequency
        True gives the share of each target that a value covers, or NaN if it has no area. False gives the area.
    decimal_mark, threads, memory_limit
        As for `overlay`.
    """
    if source_df.crs != target_df.crs:
        raise ValueError("`source_df` and `target_df` have different CRS: call `to_crs()` on one first")
    if spatial_index not in (indexes := ["auto", "source", "target"]):
        raise ValueError(f"`spatial_index` was {spatial_index!r} but is expected to be in {indexes}")
    extensive, intensive, categorical = (
        [source_df[name] for name in listed(names)]
        for names in (extensive_variables, intensive_variables, categorical_variables)
    )
    if not (extensive or intensive or categorical):
        raise ValueError("there are no variables to interpolate")
    counts, rates = (
        [(column.name, _finite(column, decimal_mark)) for column in columns] for columns in (extensive, intensive)
    )

    if table is None:
        pairs = _measured(
            source_df, target_df, _engine.Settings.of(geodesic=False, threads=threads, memory_limit=memory_limit)
        )
    else:
        needs_shares = bool(extensive and not allocate_total or categorical and categorical_frequency)
        pairs = _given(table, source_df, target_df, needs_shares)

    def by_target(values: Reals) -> Reals:
        return np.bincount(pairs.targets, values, minlength=len(target_df)).astype(np.float64)

    of_source = _normalised(pairs.areas, pairs.sources) if allocate_total else pairs.shares[0]
    of_target = _normalised(pairs.areas, pairs.targets)
    columns = [(name, by_target(values[pairs.sources] * of_source)) for name, values in counts]
    columns += [(name, by_target(values[pairs.sources] * of_target)) for name, values in rates]
    categories = [
        own for column in categorical for own in _by_category(column, pairs, categorical_frequency, len(target_df))
    ]
    if categories and categorical_frequency:
        # Shapely may give an invalid polygon no area, though it has shares here.
        has_area = (shapely.area(np.asarray(target_df.geometry.array)) > 0) | (by_target(pairs.shares[1]) > 0)
        categories = [(name, np.where(has_area, shares, np.nan)) for name, shares in categories]
    columns += categories
    result = pd.DataFrame(dict(enumerate(values for _, values in columns)), index=range(len(target_df)))
    result = result.set_axis([name for name, _ in columns], axis=1)
    return GeoDataFrame(result, geometry=target_df.geometry.array.copy()).set_axis(target_df.index)


def _finite(column: pd.Series, decimal_mark: DecimalMark | None) -> Reals:
    """As in tobler, a boolean is 0 or 1."""
    name, given = as_numbers(column.astype("Float64") if pd.api.types.is_bool_dtype(column.dtype) else column)
    field = _native.Attributes.of_column("source_df", name, given, len(column))
    values, notices = field.reals(name, "interpolate", decimal_mark)
    for notice in notices:
        warn(notice)
    for kind, is_kind in (("nan", np.isnan), ("inf", np.isinf)):
        if is_kind(values).any():
            warn(f"{kind} values in variable: {column.name}, replacing with 0")
    return np.where(np.isfinite(values), values, 0.0)


def _measured(source_df: GeoDataFrame, target_df: GeoDataFrame, settings: _engine.Settings) -> Pairs:
    if source_df.crs and source_df.crs.is_geographic:
        warn("Geometry is in a geographic CRS, so areas are in square degrees. `summarize` measures on the ellipsoid.")
    frames = {"source_df": source_df, "target_df": target_df}
    sources, targets, areas, *shares = _engine.on_frames(_engine.Request("overlaps"), frames, settings)[0].values()
    has_area = _are_polygons(source_df, "source_df")[sources] & _are_polygons(target_df, "target_df")[targets]
    return Pairs(
        sources[has_area], targets[has_area], areas[has_area], [np.nan_to_num(own[has_area]) for own in shares]
    )


def _are_polygons(frame: GeoDataFrame, name: str) -> NDArray[np.bool_]:
    dimensions: Integers = shapely.get_dimensions(np.asarray(frame.geometry.array))
    warn_of_features(name, (dimensions >= 0) & (dimensions < POLYGON), "with no polygon had no area")
    return np.equal(dimensions, POLYGON)


def _given(table: Any, source_df: GeoDataFrame, target_df: GeoDataFrame, needs_shares: bool) -> Pairs:
    if not hasattr(table, "tocoo"):
        raise TypeError(f"`table` should be a SciPy sparse matrix, as `overlap_matrix` gives, got {type(table)}")
    if table.shape != (shape := (len(source_df), len(target_df))):
        raise ValueError(f"`table` has the shape {table.shape}, and the layers need {shape}")
    entries = table.tocoo()
    pairs = Pairs(entries.row, entries.col, entries.data.astype(np.float64), [])
    if not needs_shares:
        return pairs._replace(shares=[pairs.areas] * 2)
    wholes = [shapely.area(np.asarray(frame.geometry.array)) for frame in (source_df, target_df)]
    # A square degree has ten billion square metres.
    if source_df.crs and source_df.crs.is_geographic and pairs.areas.max(initial=0) > 2 * np.nansum(wholes[0]):
        raise ValueError("`table` is not in square degrees, as the layers are: make it with `geodesic=False`")
    return pairs._replace(shares=[_over(pairs.areas, own[rows]) for own, rows in zip(wholes, pairs, strict=False)])


def _over(parts: Reals, wholes: Reals) -> Reals:
    return np.asarray(np.divide(parts, wholes, out=np.zeros(len(parts)), where=wholes > 0))


def _normalised(areas: Reals, rows: Integers) -> Reals:
    """Each area over the sum of those with its row."""
    return _over(areas, np.bincount(rows, areas)[rows].astype(np.float64))


def _by_category(column: pd.Series, pairs: Pairs, as_share: bool, targets: int) -> Iterator[tuple[str, Reals]]:
    """In order of appearance. As in tobler, a missing value gets a column too, which is all zeros."""
    with grouping(column):
        values = column.unique()
    groups = pd.Index(values).get_indexer(column)[pairs.sources]
    amounts = (pairs.shares[1] if as_share else pairs.areas) * column.notna().to_numpy()[pairs.sources]
    totals = np.bincount(groups * targets + pairs.targets, amounts, minlength=len(values) * targets)
    names = [f"{column.name}_{value}" for value in values]
    return zip(names, totals.astype(np.float64).reshape(len(values), targets), strict=True)
