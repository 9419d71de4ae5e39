"""The columns of a frame that the engine must read. It decides what they mean."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from overlace._arrays import Integers, Reals

#: The name of one column, or those of several.
Names = Hashable | Sequence[Hashable]
DecimalMark = Literal["point", "comma"]


class Categories(NamedTuple):
    #: For each row the place of its label, or -1.
    places: Integers
    labels: list[str]


#: A boolean stands for a column that the engine makes itself.
Values: TypeAlias = Reals | Categories | list[object] | bool
Column: TypeAlias = tuple[str, Values]
#: The number of each row, and a column of which only the name matters.
ROW_NUMBERS, UNREAD = True, False


def listed(names: Names) -> list[Hashable]:
    """Each name once."""
    if names is None:
        return []
    return [*dict.fromkeys(names)] if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def as_text(names: Names) -> list[str]:
    return [str(name) for name in listed(names)]


def named(frame: pd.DataFrame, layer: str, name: Hashable) -> pd.Series:
    if name not in frame.columns:
        raise KeyError(f"there is no column {name!r}: {layer} has {[*frame.columns]}")
    if isinstance(found := frame[name], pd.DataFrame):
        raise ValueError(f"{layer} has several columns named {name!r}")
    return found


def has_numeric_dtype(column: pd.Series) -> bool:
    return bool(pd.api.types.is_any_real_numeric_dtype(column.dtype))


def as_numbers(column: pd.Series) -> Column:
    """A column of any other dtype goes cell by cell, for the engine to read or refuse."""
    if has_numeric_dtype(column):
        return str(column.name), np.require(column.to_numpy(dtype=np.float64, na_value=np.nan), requirements=["C", "A"])
    cells = column.to_numpy(dtype=object, copy=True)
    cells[column.isna().to_numpy()] = None
    if column.dtype.kind == "M":
        # In this form the engine knows them for times.
        return str(column.name), [cell and cell.isoformat() for cell in cells]
    return str(column.name), cells.tolist()


def as_categories(column: pd.Series) -> tuple[str, Categories]:
    """pandas groups the values, since they may be any objects."""
    with grouping(column):
        places, values = pd.factorize(column, sort=True)
    # An index would widen single precision, and so give 0.1 more digits.
    labels = array if (array := np.asarray(values)).dtype.kind == "f" else values
    return str(column.name), Categories(places.astype(np.int64), [str(label) for label in labels])


@contextmanager
def grouping(column: pd.Series) -> Iterator[None]:
    """Names the column if pandas cannot group its values, as with lists."""
    try:
        yield
    except (TypeError, NotImplementedError) as error:
        raise TypeError(f"the values of the column {column.name!r} cannot be categories: {error}") from error
