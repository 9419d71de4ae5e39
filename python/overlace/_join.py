"""Gives pieces their attributes by row number, so that columns of any dtype survive."""

from collections.abc import Hashable, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries
from geopandas.array import GeometryArray

from overlace._arrays import Geometries, Integers, Reals

Frame = TypeVar("Frame", bound=GeoDataFrame | GeoSeries)


def attributes(frame: GeoDataFrame, how: str) -> pd.DataFrame:
    """The columns to carry over. Any other one named "geometry" gives way, unless the result keeps its layout."""
    dropped = {frame.geometry.name} if how == "difference" else {frame.geometry.name, "geometry"}
    return pd.DataFrame(frame).drop(columns=list(dropped & set(frame.columns))).reset_index(drop=True)


def shown(tables: Sequence[pd.DataFrame], how: str) -> Sequence[pd.DataFrame]:
    return tables[:1] if how == "difference" else tables


def check_apportioned(tables: Sequence[pd.DataFrame], fields: Sequence[Hashable]) -> None:
    for field in fields:
        dtypes = [table[field].dtype for table in tables if field in table]
        if not dtypes:
            raise KeyError(
                f"there is no column {field!r} to apportion, only {[*dict.fromkeys(c for t in tables for c in t)]}"
            )
        if any(pd.api.types.is_bool_dtype(dtype) or not pd.api.types.is_numeric_dtype(dtype) for dtype in dtypes):
            raise TypeError(f"cannot apportion the column {field!r}, which is not a number")


def take(table: pd.DataFrame, rows: Integers) -> pd.DataFrame:
    """These rows, with missing values for negative ones. As in any merge, those turn integers into floats."""
    return table.reindex(rows).reset_index(drop=True)


def apportion(table: pd.DataFrame, fields: Sequence[Hashable], shares: Reals) -> None:
    for field in {*fields} & {*table.columns}:
        table[field] = table[field] * shares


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


def covering_features(sources: Sequence[tuple[Integers, Integers]]) -> pd.DataFrame:
    """For each layer, the positions of the features that cover each face, and their count."""
    columns = {}
    for number, (counts, rows) in enumerate(sources, start=1):
        columns[f"features_{number}"] = pd.Series(
            [own.tolist() for own in np.split(rows, np.cumsum(counts))[:-1]], dtype=object
        )
        columns[f"count_{number}"] = pd.Series(counts)
    return pd.DataFrame(columns)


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
