"""What the tasks have to tell, in a form that adds up."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from overlace import _native
from overlace._arrays import Integers
from overlace._messages import warn


class Counted(NamedTuple):
    """Some features of a layer, by their number and the first of them."""

    layer: str
    features: int
    what: str
    first: int

    def plus(self, other: "Counted") -> "Counted":
        return self._replace(features=self.features + other.features, first=min(self.first, other.first))

    def __str__(self) -> str:
        return _native.notice_of_features(*self)


Notice = str | Counted


def counted(layer: str, what: str, ids: Integers) -> list[Notice]:
    return [Counted(layer, len(ids), what, int(ids.min()))] if len(ids) else []


def tell(notices: Iterable[Notice]) -> None:
    """Warns once of each thing."""
    sums: dict[object, Any] = {}
    for notice in notices:
        if isinstance(notice, str):
            sums[notice] = notice
        else:
            key = notice.layer, notice.what
            sums[key] = sums[key].plus(notice) if key in sums else notice
    for notice in sums.values():
        warn(str(notice))
