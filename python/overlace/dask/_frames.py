"""The overlay of dask-geopandas frames. Their attributes stay in pandas, so that columns of any dtype survive."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import dask
import dask.dataframe as dd
import dask_geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from dask import delayed
from geopandas import GeoDataFrame

from overlace import _checks, _join, _tables
from overlace._arrays import DIMENSIONS, NO_PLACE, Geometries, Integers, Reals, is_point_with_no_place
from overlace._columns import DecimalMark, as_text, has_numeric_dtype, listed
from overlace._engine import ABSENT
from overlace._guard import ends_before_exit
from overlace._messages import warn_of_features
from overlace._overlay import How
from overlace._tables import Table
from overlace.dask._features import Features
from overlace.dask._graph import gathered
from overlace.dask._jobs import Rows
from overlace.dask._jobs.overlay import Overlay
from overlace.dask._notices import tell
from overlace.dask._plan import Plan, check_count, plan
from overlace.dask._plan.numbers import Wanted
from overlace.dask._rounds import rounds

#: By default Dask makes text of every column of objects, which may hold lists, bytes or booleans with missing values.
_OBJECTS_STAY = {"dataframe.convert-string": False}
#: Floats hold every integer up to this size.
_LARGEST_EXACT = 2**53


class _Packed(NamedTuple):
    """A partition that Dask can weigh and spill. One Python object for each feature would fragment the heap."""

    name: str
    first_row: int
    wkb: Table
    attributes: pd.DataFrame

    def read(self) -> tuple[Table, pd.DataFrame]:
        return self.wkb, self.attributes


class _Types(NamedTuple):
    """What the checks of GeoPandas need to know of a partition."""

    dimensions: set[int]
    #: The first geometry, if there is one.
    first: Geometries


@ends_before_exit
def overlay(
    df1: dask_geopandas.GeoDataFrame,
    df2: dask_geopandas.GeoDataFrame,
    how: How = "intersection",
    keep_geom_type: bool | None = None,
    make_valid: bool = True,
    *,
    npartitions: int | None = None,
    threads: int = 1,
    apportion: str | Sequence[Hashable] = (),
    geodesic: bool | None = None,
    decimal_mark: DecimalMark | None = None,
) -> dask_geopandas.GeoDataFrame:
    """Overlay two frames lazily. The inputs need not be partitioned by place.

    The rows are those of `overlace.overlay`, but ordered by tile, and the index starts anew in each partition.

    Parameters
    ----------
    df1, df2
        The layers. A plain GeoDataFrame counts as one partition.
    how, keep_geom_type, make_valid, apportion, geodesic, decimal_mark
        As for `overlace.overlay`, except that dropped geometry types give no warning.
    npartitions
        The number of tiles, and so of partitions in the result. The default is that of the input with more.
    threads
        How many each task uses.
    """
    _checks.check_how(how, _checks.HOWS)
    with dask.config.set(_OBJECTS_STAY):
        frames = [
            dask_geopandas.from_geopandas(df, npartitions=1) if isinstance(df, GeoDataFrame) else df
            for df in (df1, df2)
        ]
    if not all(isinstance(frame, dask_geopandas.GeoDataFrame) for frame in frames):
        raise NotImplementedError("overlay currently only implemented for GeoDataFrames")
    check_count(npartitions)
    count = npartitions or max(frame.npartitions for frame in frames)
    _checks.warn_if_crs_differs(*frames)
    fields = listed(apportion)
    tables = _join.shown([_join.attributes(frame._meta, how) for frame in frames], how)
    apportioned = _join.apportioned(dict(zip(("df1", "df2"), tables, strict=False)), fields)
    numeric = {
        layer: Wanted({column.name: "apportion" for column in own}, decimal_mark)
        for layer, own in enumerate(apportioned)
    }
    meta = _empty_result(frames[0]._meta, tables, how, fields)

    inputs, types = [], []
    for name, frame in zip(("df1", "df2"), frames, strict=True):
        parts = enumerate(frame.to_delayed())
        packed = [delayed(_pack, nout=2)(part, f"partition {n} of {name}", how, make_valid) for n, part in parts]
        inputs.append((name, [partition for partition, _ in packed]))
        types.append(gathered(own for _, own in packed))
    settings = {
        "keep_lower_dimensions": keep_geom_type not in (None, True),
        "apportion": as_text(fields),
        "threads": threads,
    }
    job = delayed(_job)(
        plan(how, inputs, count, reprojects=False, numeric=numeric),
        gathered(types),
        how,
        settings,
        meta.crs and meta.crs.to_json(),
        geodesic,
        partial(_joined, how, fields, meta),
    )
    tasks = [delayed(_frame)(meta, *both) for both in rounds(inputs, job, count, _held)]
    with dask.config.set(_OBJECTS_STAY):
        return dd.from_delayed(tasks, meta=meta, verify_meta=False)


def _empty_result(
    first: GeoDataFrame, tables: Sequence[pd.DataFrame], how: str, fields: list[Hashable]
) -> GeoDataFrame:
    """A layer that can be absent from a row has dtypes with room for missing values, in every partition alike."""
    can_be_absent = reversed(_checks.KEEPS_REST[how])
    sources = [np.full(int(absent), ABSENT) for absent in can_be_absent]
    table = _side_by_side(tables, fields, sources, [np.zeros(len(rows)) for rows in sources], length=0)
    return _join.with_geometry(table, np.empty(0, dtype=object), first, keep_layout=how == "difference")


def _pack(partition: GeoDataFrame, name: str, how: str, make_valid: bool) -> tuple[_Packed, _Types]:
    geometries = np.asarray(partition.geometry.array)
    if not make_valid:
        _checks.refuse_invalid(geometries)
    is_lost = is_point_with_no_place(geometries)
    warn_of_features("a partition", is_lost, NO_PLACE)
    geometries = np.where(is_lost, None, geometries)  # type: ignore[call-overload]
    dimensions = _checks.dimensions_in(shapely.get_type_id(geometries))
    types = _Types(dimensions, geometries[~shapely.is_missing(geometries)][:1])
    return _Packed(name, 0, _tables.of_geometries(geometries), _join.attributes(partition, how)), types


def _job(
    planned: Plan,
    types: list[list[_Types]],
    how: str,
    options: dict[str, Any],
    crs: str | None,
    geodesic: bool | None,
    join: Any,
) -> Overlay:
    _checks.refuse_mixed(set().union(*(own.dimensions for own in layer)) for layer in types)
    planned.reference.crs = crs
    settings = planned.measuring(geodesic, **options) if options["apportion"] else planned.settings(**options)
    if not settings.keep_lower_dimensions:
        kept = _checks.dimension_to_keep(np.concatenate([own.first for own in types[0]]))
        settings = settings._replace(whole=(planned.deep, [dimension == kept for dimension in DIMENSIONS]))
    job = Overlay(planned, how, settings, join)
    tell([*planned.notices(), *(job.distortion() if geodesic is None else [])])
    return job


def _joined(
    how: str,
    fields: list[Hashable],
    meta: GeoDataFrame,
    layers: list[Features],
    sources: list[Integers],
    shares: list[Reals],
) -> tuple[pd.DataFrame, list[str]]:
    tables = [layer.attributes.reset_index(drop=True) for layer in _join.shown(layers, how)]
    table = _side_by_side(tables, fields, sources, shares, len(sources[0]))
    dtypes = zip(table.dtypes.items(), meta.dtypes.drop(meta.geometry.name), strict=True)
    widened = {name: wanted for (name, own), wanted in dtypes if isinstance(wanted, np.dtype) and own != wanted}
    return table.astype(widened) if widened else table, [
        f"the integers of {name!r} became floats to allow for missing values, and lost digits; give it the dtype Int64"
        for table in tables
        for name, column in table.items()
        if name not in fields and _loses_digits(column, meta, name)
    ]


def _loses_digits(column: pd.Series, meta: GeoDataFrame, name: Hashable) -> bool:
    if not isinstance(column.dtype, np.dtype) or column.dtype.kind not in "iu":
        return False
    shown = meta.dtypes.reindex([name, f"{name}_1", f"{name}_2"]).dropna()
    is_widened = any(dtype.kind == "f" for dtype in shown)
    return is_widened and bool(((column > _LARGEST_EXACT) | (column < -_LARGEST_EXACT)).any())


def _side_by_side(
    tables: Sequence[pd.DataFrame], fields: list[Hashable], sources: list[Integers], shares: list[Reals], length: int
) -> pd.DataFrame:
    taken = [_join.take(table, rows) for table, rows in zip(tables, sources, strict=False)]
    for table, own in zip(taken, shares, strict=False):
        for field in {*fields} & {*table.columns}:
            # Text has been read by now, so only a frame with no rows still has its dtype.
            table[field] = table[field] * own if has_numeric_dtype(table[field]) else own
    return _join.side_by_side([table.iloc[:length] for table in taken])


def _held(rows: Rows, tile: int) -> Features:
    tell(rows.notices)
    return Features(rows.shard, rows.attributes, tile=np.full(rows.length, tile))


def _frame(meta: GeoDataFrame, *parts: Features) -> GeoDataFrame:
    rows = Features.joined(parts)
    geometries = shapely.from_wkb(pa.table(rows.shard.to_table()).column(0).to_numpy())
    return _join.with_geometry(rows.attributes, geometries, meta, keep_layout=True)
