"""What the tasks have to tell, in a form that adds up."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from overlace._arrays import Integers
from overlace._messages import warn


class Counted(NamedTuple):
    """Some features of a layer, by their number and the first of them."""

    layer: str
    what: str
    features: int
    first: int

    def plus(self, other: "Counted") -> "Counted":
        return self._replace(features=self.features + other.features, first=min(self.first, other.first))

    def __str__(self) -> str:
        features = f"{self.features} feature{'s' * (self.features > 1)}"
        return f"{self.layer}: {features} {self.what} (first: row {self.first})"


class Balance(NamedTuple):
    """How much of a field the source has, and how much the zones got."""

    layer: str
    what: str
    given: float
    got: float

    def plus(self, other: "Balance") -> "Balance":
        return self._replace(given=self.given + other.given, got=self.got + other.got)

    def __str__(self) -> str:
        # Twelve digits hide the rounding of the shares.
        given, got = f"{self.given:.12g}", f"{self.got:.12g}"
        return f'{self.layer}: of "{self.what}" the zones have {got} out of {given}' if got != given else ""


Notice = str | Counted | Balance


def counted(layer: str, what: str, ids: Integers) -> list[Notice]:
    return [Counted(layer, what, len(ids), int(ids.min()))] if len(ids) else []


def tell(notices: Iterable[Notice]) -> None:
    """Warns once of each thing."""
    sums: dict[object, Any] = {}
    for notice in notices:
        if isinstance(notice, str):
            sums[notice] = notice
        else:
            key = notice.layer, notice.what
            sums[key] = sums[key].plus(notice) if key in sums else notice
    for text in filter(None, map(str, sums.values())):
        warn(text)
