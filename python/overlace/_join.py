"""Gives pieces their attributes by row number, so that columns of any dtype survive."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries
from geopandas.array import GeometryArray

from overlace._arrays import Geometries, Integers, Reals
from overlace._columns import ROW_NUMBERS, Column, as_numbers, has_numeric_dtype, named

Frame = TypeVar("Frame", bound=GeoDataFrame | GeoSeries)


def attributes(frame: GeoDataFrame, how: str) -> pd.DataFrame:
    """The columns to carry over. Any other one named "geometry" gives way, unless the result keeps its layout."""
    dropped = {frame.geometry.name} if how == "difference" else {frame.geometry.name, "geometry"}
    return pd.DataFrame(frame).drop(columns=list(dropped & set(frame.columns))).reset_index(drop=True)


def shown(tables: Sequence[pd.DataFrame], how: str) -> Sequence[pd.DataFrame]:
    return tables[:1] if how == "difference" else tables


def apportioned(tables: Mapping[str, pd.DataFrame], fields: Sequence[Hashable]) -> list[list[pd.Series]]:
    """The columns that each layer has to apportion."""
    for field in fields:
        if not any(field in table.columns for table in tables.values()):
            names = dict.fromkeys(name for table in tables.values() for name in table.columns)
            raise KeyError(f"there is no column {field!r} to apportion, only {[*names]}")
    return [[named(table, name, own) for own in fields if own in table.columns] for name, table in tables.items()]


def to_read(layer: str, to_apportion: Sequence[pd.Series] = ()) -> list[Column]:
    """The columns from which the engine makes the source of each row, and its apportioned values."""
    return [(f"row of {layer}", ROW_NUMBERS), *map(as_numbers, to_apportion)]


def take(table: pd.DataFrame, rows: Integers) -> pd.DataFrame:
    """These rows, with missing values for negative ones. As in any merge, those turn integers into floats."""
    return (table.reindex(rows) if (rows < 0).any() else table.take(rows)).reset_index(drop=True)


def set_apportioned(table: pd.DataFrame, name: Hashable, values: Reals) -> None:
    """They get the dtype of a product with floats, so that a nullable column stays one."""
    dtype = (table[name].iloc[:0] * np.empty(0)).dtype if has_numeric_dtype(table[name]) else np.float64
    table[name] = pd.Series(values, index=table.index).astype(dtype)


def side_by_side(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Columns whose names clash get the number of their layer."""
    clashing = {*tables[0].columns} & {*tables[1].columns} if len(tables) > 1 else set()
    kept = {name for table in tables for name in table.columns} - clashing
    if twice := kept & {f"{name}_{n}" for name in clashing for n in (1, 2)}:
        raise pd.errors.MergeError(f"The suffixes of clashing names would give duplicate columns {twice}.")
    renamed = [table.rename(columns={name: f"{name}_{n}" for name in clashing}) for n, table in enumerate(tables, 1)]
    return pd.concat(renamed, axis=1)


def one_below_the_other(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Columns of the same name become one."""
    return pd.concat(tables, ignore_index=True)


def table_of(columns: Sequence[tuple[str, Any]]) -> pd.DataFrame:
    """Columns that the engine has made."""
    return pd.DataFrame(
        {name: pd.Series(own, dtype=getattr(own, "dtype", object), copy=False) for name, own in columns}
    )


def in_first_crs(frames: Mapping[str, Frame]) -> Frame:
    """The first frame, in the CRS that a result has: that of the first frame with one."""
    first, crs = next(iter(frames.values())), next((frame.crs for frame in frames.values() if frame.crs), None)
    placed: Frame = first.set_crs(crs) if crs and not first.crs else first
    return placed


def with_new_geometry(frame: Frame, rows: Integers, geometries: Geometries) -> Frame:
    """A copy of some rows, which has the class, the index, the attrs and the flags of its frame."""
    copy: Frame = frame.iloc[rows].copy()
    if isinstance(copy, GeoSeries):
        copy.iloc[:] = GeometryArray(geometries, frame.crs)
    else:
        copy[frame.geometry.name] = GeometryArray(geometries, frame.crs)
    return copy


def with_geometry(table: pd.DataFrame, geometries: Geometries, like: GeoDataFrame, keep_layout: bool) -> GeoDataFrame:
    """The geometry goes last, or where and under the name that `like` has it."""
    name = like.geometry.name if keep_layout else "geometry"
    table.insert(
        like.columns.get_loc(name) if keep_layout else table.shape[1], name, GeometryArray(geometries, like.crs)
    )
    return GeoDataFrame(table, geometry=name)
