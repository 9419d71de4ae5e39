"""Arrow tables. Their geometry goes to the engine and back as it is, with no Shapely object on the way."""

from typing import Any, Protocol, TypeAlias

import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries

from overlace import _native
from overlace._arrays import Geometries, Integers
from overlace._engine import Settings
from overlace._guard import guarded
from overlace._warn import warn

#: A `pyarrow.Table`. That package is optional.
Table: TypeAlias = Any

#: The engine's notices name the flag of the command.
_FLAG, _KEYWORD = "--keep-lower-dimensions", "`keep_geom_type=False`"


class ArrowStream(Protocol):
    """A table of pyarrow, DuckDB, Polars or any other library."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


def is_table(layer: object) -> bool:
    """The objects of pandas offer a stream too."""
    return hasattr(layer, "__arrow_c_stream__") and not isinstance(layer, pd.DataFrame | pd.Series)


def to_frame(layer: Any) -> Any:
    """For a table that comes second to a frame."""
    return GeoDataFrame.from_arrow(layer) if is_table(layer) else layer


def to_table(layer: Any) -> Table:
    """Reads a stream to its end, since DuckDB closes one when the next is opened."""
    if isinstance(layer, GeoDataFrame):
        layer = layer.to_arrow(index=False)
    elif isinstance(layer, GeoSeries):
        layer = GeoDataFrame(geometry=layer.array).to_arrow(index=False)
    elif not is_table(layer):
        raise TypeError(f"expected an Arrow table or a GeoDataFrame, got {type(layer)}")
    return _pyarrow().table(layer)


def of_geometries(geometries: Geometries) -> Table:
    pa = _pyarrow()
    return pa.table({"geometry": pa.array(shapely.to_wkb(geometries), pa.binary())})


def overlay(layers: dict[str, Any], how: str, settings: Settings, tells_of_types: bool = True) -> Table:
    """Overlays layers, which messages call by their keys."""
    stream, notices = guarded(_native.overlay_tables)(_named(layers), how, settings)
    for notice in notices:
        if tells_of_types or _FLAG not in notice:
            warn(notice.replace(_FLAG, _KEYWORD))
    return to_table(stream)


def overlaps(layers: dict[str, Any], keep: list[list[str]], settings: Settings) -> Table:
    stream, notices = guarded(_native.overlaps_of_tables)(_named(layers), keep, settings)
    # A table of overlaps has no geometry to keep anything in.
    return _warned(stream, [notice.partition("; --keep-zm")[0] for notice in notices])


def summarize(layers: dict[str, Any], fields: list[list[str]], weight: str | None, settings: Settings) -> Table:
    """`fields` are those to sum, to average, and to find the largest and the shares of."""
    return _warned(*guarded(_native.summarize_tables)(_named(layers), fields, weight, settings))


def check(layer: Any, settings: Settings) -> tuple[Table, list[int]]:
    """The problems, and the numbers of holes and of empty features."""
    problems, counts = guarded(_native.check_table)(("gdf", to_table(layer)), settings)
    return _warned(*problems), counts


def clean(layer: Any, settings: Settings) -> Table:
    return _warned(*guarded(_native.clean_table)(("gdf", to_table(layer)), settings))


def split(layers: dict[str, Any], settings: Settings) -> Table:
    return _warned(*guarded(_native.split_tables)(_named(layers), settings))


def polygonize(layers: dict[str, Any], settings: Settings) -> Table:
    return _warned(*guarded(_native.polygonize_tables)(_named(layers), settings))


def _named(layers: dict[str, Any]) -> list[tuple[str, Table]]:
    return [(name, to_table(layer)) for name, layer in layers.items()]


def _warned(stream: ArrowStream, notices: list[str]) -> Table:
    for notice in notices:
        warn(notice)
    return to_table(stream)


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

    own = table.select(_native.attribute_columns(("gdf", table)))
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
    result = _warned(*guarded(_native.dissolve_table)(("gdf", table), groups, len(combined), settings))
    for place, (key, column) in enumerate(combined.items()):
        name = "_".join(map(str, key)) if isinstance(key, tuple) else str(key)
        array = pa.array(column)
        is_as_given = table.column_names.count(name) == 1 and table.field(name).type == array.type
        field = table.field(name).with_nullable(True) if is_as_given else pa.field(name, array.type)
        result = result.add_column(place, field, array)
    return result


def _pyarrow() -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("Arrow tables need the arrow extra: pip install 'overlace[arrow]'") from error
    return pyarrow
