"""Text that is read as numbers. One decimal mark and one unit must fit a whole field, so no partition settles them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa

from overlace._arrays import Integers, Reals
from overlace._columns import as_numbers, has_numeric_dtype
from overlace._native import Attributes
from overlace._tables import Table

#: The rows that bear on how a field is read, their cells, and how many cells have a word for a missing value.
Telling = tuple[list[int], list[object], int]


class Wanted(NamedTuple):
    """The fields of a layer that must be numbers, each with the verb for what is done to it."""

    verbs: Mapping[Any, str] = {}
    decimal_mark: str | None = None

    def telling_cells(self, layer: str, attributes: Any, first_row: int) -> dict[Hashable, Telling]:
        return {
            field: _field(layer, attributes, field).telling_cells(str(field), verb, self.decimal_mark, first_row)
            for field, verb in self.verbs.items()
        }


class Numbers:
    """How the fields of one layer are read in all its partitions."""

    def __init__(self, layer: str, wanted: Wanted, parts: Sequence[dict[Hashable, Telling]], firsts: Integers) -> None:
        self.layer, self.fields, self.notices = layer, [*wanted.verbs], list[str]()
        #: For each field that has text, its decimal mark, and whether all its values are integers.
        self.marks: dict[Hashable, str] = {}
        self.are_integers: dict[Hashable, bool] = {}
        for field, verb in wanted.verbs.items():
            rows = [int(first + row) for part, first in zip(parts, firsts, strict=False) for row in part[field][0]]
            if rows:
                whole = rows, [cell for part in parts for cell in part[field][1]], sum(part[field][2] for part in parts)
                reading = Attributes.settle_reading(layer, str(field), verb, wanted.decimal_mark, whole)
                self.marks[field], self.are_integers[field], notices = reading
                self.notices += notices

    def reals(self, attributes: Any, field: Hashable) -> Reals:
        """NaN is a null."""
        return _field(self.layer, attributes, field).reals(str(field), "read", self.marks.get(field))[0]

    def with_reals(self, attributes: Any) -> Any:
        """The attributes, with doubles for those of the fields that have no type for numbers."""
        for field in self.fields:
            if isinstance(attributes, pd.DataFrame) and not has_numeric_dtype(attributes[field]):
                attributes = attributes.copy(deep=False)
                attributes[field] = self.reals(attributes, field)
            elif field in self.marks and not isinstance(attributes, pd.DataFrame):
                column = pa.array(self.reals(attributes, field), from_pandas=True)
                attributes = attributes.set_column(attributes.column_names.index(field), field, column)
        return attributes

    def converted(self, table: Table, field: str) -> Any:
        """A column in the type that the whole field has as numbers."""
        if field not in self.marks:
            return table[field]
        column = pa.table(_field(self.layer, table, field).numeric_column(field, self.marks[field])).column(0)
        return column.cast(pa.int64() if self.are_integers[field] else pa.float64(), safe=False)


def _field(layer: str, attributes: Any, field: Hashable) -> Attributes:
    if isinstance(attributes, pd.DataFrame):
        return Attributes.of_column(layer, *as_numbers(attributes[field]), len(attributes))
    return Attributes((layer, attributes.select([field])), len(attributes))
