"""Arrow tables and files. Their geometry goes to the engine as it is, with no Shapely object on the way."""

import os
from collections.abc import Callable, Mapping
from typing import Any, Protocol, TypeAlias
from uuid import UUID

import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries

from overlace import _engine, _native
from overlace._arrays import Geometries, Integers
from overlace._engine import Answer, Request, Settings
from overlace._messages import warn

#: A `pyarrow.Table`. That package is optional.
Table: TypeAlias = Any


class ArrowStream(Protocol):
    """A table of pyarrow, DuckDB, Polars or any other library."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


#: A layer that the engine reads itself.
Source: TypeAlias = ArrowStream | str | os.PathLike[str]


def is_table(layer: object) -> bool:
    """The objects of pandas offer a stream too."""
    return hasattr(layer, "__arrow_c_stream__") and not isinstance(layer, pd.DataFrame | pd.Series)


def is_path(layer: object) -> bool:
    return isinstance(layer, str | os.PathLike)


def is_source(layer: object) -> bool:
    return is_table(layer) or is_path(layer)


def dispatch(request: Request, layers: Mapping[str, Any], settings: Settings, on_frames: Callable[..., Any]) -> Any:
    """The engine does all if the first layer is a table or a path. Else all layers become frames, for `on_frames`."""
    if is_source(next(iter(layers.values()))):
        return run(request, layers, settings)[0]
    return on_frames(request, frames(layers, settings), settings)


def run(request: Request, layers: Mapping[str, Any], settings: Settings) -> tuple[Any, list[int]]:
    """The result, and the counts of a check. It is a frame if the first layer is a path, and else a table."""
    _pyarrow()
    answer = _engine.run(request, [_source(name, layer) for name, layer in layers.items()], settings)
    first, result = next(iter(layers.values())), to_table(answer.rows)
    if not is_path(first):
        return result, answer.counts
    return result.to_pandas() if request.operation == "overlaps" else _frame(os.fspath(first), answer), answer.counts


def _source(name: str, layer: Any) -> Any:
    return os.path.expanduser(layer) if is_path(layer) else (name, to_table(layer))


def frames(layers: Mapping[str, Any], settings: Settings) -> dict[str, GeoDataFrame]:
    """A series, a table or a path stands for a frame."""

    def frame(name: str, layer: Any) -> GeoDataFrame:
        layer = GeoDataFrame(geometry=layer) if isinstance(layer, GeoSeries) else to_frame(name, layer, settings)
        if not isinstance(layer, GeoDataFrame):
            raise TypeError(f"`{name}` should be a GeoDataFrame, a GeoSeries, a table or a path, got {type(layer)}")
        return layer

    return {name: frame(name, layer) for name, layer in layers.items()}


def to_frame(name: str, layer: Any, settings: Settings) -> Any:
    """Reads a table or a path as the command would. Anything else stays as it is."""
    if is_path(layer):
        return run(Request("read"), {name: layer}, settings)[0]
    if not is_table(layer):
        return layer
    geometry, others = _parted(name, to_table(layer))
    return _frame(name, _engine.run(Request("read"), [(name, geometry)], settings), others)


def _parted(name: str, table: Table) -> tuple[Table, Table]:
    """The columns that describe the geometry, and the attributes."""
    places = _native.attribute_columns((name, table))
    return table.select(sorted({*range(table.num_columns)} - {*places})), table.select(places)


def _frame(name: str, answer: Answer, attributes: Table | None = None) -> GeoDataFrame:
    """The geometry of a result, after its own attributes or these."""
    if answer.epoch:
        warn(f"{name}: a GeoDataFrame cannot hold its coordinate epoch, {answer.epoch}; an Arrow table keeps it")
    table = to_table(answer.rows)
    last = table.num_columns - 1
    geometry = GeoDataFrame.from_arrow(table.select([last])).geometry
    frame = (table.remove_column(last) if attributes is None else attributes).to_pandas()
    frame.insert(frame.shape[1], geometry.name, geometry.array)
    return GeoDataFrame(frame, geometry=geometry.name)


def to_table(layer: Any) -> Table:
    """Reads a stream to its end, since DuckDB closes one when the next is opened."""
    if isinstance(layer, GeoDataFrame):
        layer = layer.to_arrow(index=False)
    elif isinstance(layer, GeoSeries):
        layer = GeoDataFrame(geometry=layer.array).to_arrow(index=False)
    elif not is_table(layer):
        raise TypeError(f"expected an Arrow table, a GeoDataFrame or a path, got {type(layer)}")
    return _pyarrow().table(layer)


def of_geometries(geometries: Geometries) -> Table:
    pa = _pyarrow()
    return pa.table({"geometry": pa.array(shapely.to_wkb(geometries), pa.binary())})


def attributes(table: Table) -> pd.DataFrame:
    """A frame whose columns are still Arrow arrays, so that integers with nulls stay integers."""
    pa = _pyarrow()

    def to_series(column: Any) -> pd.Series:
        column = column.cast(_for_pandas(column.type))
        # pandas knows categories only in its own form.
        return (
            column.to_pandas()
            if pa.types.is_dictionary(column.type)
            else pd.Series(pd.arrays.ArrowExtensionArray(column))
        )

    own = _parted("gdf", table)[1]
    frame = pd.DataFrame(dict(enumerate(map(to_series, own.columns))), index=pd.RangeIndex(len(table)))
    return frame.set_axis(own.column_names, axis=1)


def _for_pandas(kind: Any) -> Any:
    """The type without the views and unsigned keys that Polars uses at any depth, since pandas cannot group them."""
    pa = _pyarrow()
    members = [kind.field(place) for place in range(kind.num_fields)]
    members = [member.with_type(_for_pandas(member.type)) for member in members]
    if pa.types.is_dictionary(kind):
        return pa.dictionary(pa.int32(), _for_pandas(kind.value_type), kind.ordered)
    if pa.types.is_struct(kind):
        return pa.struct(members)
    if pa.types.is_large_list(kind):
        return pa.large_list(*members)
    if pa.types.is_list(kind):
        return pa.list_(*members)
    if pa.types.is_fixed_size_list(kind):
        return pa.list_(*members, kind.list_size)
    return {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}.get(kind, kind)


def dissolve(table: Table, groups: Integers, combined: pd.DataFrame, settings: Settings) -> Table:
    """The attributes that have been combined for each group, and then its geometry."""
    pa = _pyarrow()
    request, geometry = Request("dissolve", group_count=len(combined)), _parted("gdf", table)[0]
    result = to_table(_engine.run(request, [("gdf", geometry)], settings, groups).rows)
    for place, (key, column) in enumerate(combined.items()):
        name = "_".join(map(str, key)) if isinstance(key, tuple) else str(key)
        if column.dtype == object and any(isinstance(value, UUID) for value in column):
            # pandas 2.0 makes objects of these, which pyarrow cannot take back.
            array = pa.array([value.bytes if isinstance(value, UUID) else None for value in column], pa.uuid())
        else:
            array = pa.array(column)
        is_as_given = table.column_names.count(name) == 1 and table.field(name).type == array.type
        field = table.field(name).with_nullable(True) if is_as_given else pa.field(name, array.type)
        result = result.add_column(place, field, array)
    return result


def _pyarrow() -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("Arrow tables and paths need the arrow extra: pip install 'overlace[arrow]'") from error
    return pyarrow
