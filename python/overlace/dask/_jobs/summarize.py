"""The summary. Each tile adds up its terms by zone, and the owner of the zone adds up those.

A pair counts where `overlaps.py` measures it. What covers a spanning zone must count once, so that is measured in each
tile for the part of the zone that lies there.
"""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from overlace._arrays import LINE, POINT, POLYGON, Integers, Reals
from overlace._native import Attributes, Shard
from overlace._tables import Table
from overlace.dask._features import NO_ATTRIBUTES, Features, Mask
from overlace.dask._jobs import Findings, Job, Rows, Tile, places_in, selected
from overlace.dask._notices import Balance, Notice, counted
from overlace.dask._plan import Plan
from overlace.dask._plan.survey import Layer
from overlace.dask._shuffle import Parcel

#: The first feature of a value that covers some of a zone, where no pair says so.
_NO_FEATURE = np.iinfo(np.int64).max
#: How terms are put together, by the start of their name. All others are added.
_REDUCTIONS = {"zone": np.fmin, "target": np.fmin, "first": np.fmin, "least": np.fmin, "most": np.fmax}
_KINDS = ["point", "line", "polygon"]

_Matrix = tuple[Integers, Integers, Reals]


class Summarize(Job):
    """The terms are by zone in "sizes" and "areas", and by zone and value under the name of each field with one."""

    measures = True
    fate = "had nothing to measure"

    def __init__(
        self, plan: Plan, sum: list[str], mean: list[str], largest: list[str], share: list[str], geodesic: bool | None
    ) -> None:
        self.plan, self.settings = plan, plan.measuring(geodesic)
        self.sum, self.mean, self.largest, self.share = sum, mean, largest, share
        self.categorical = list(dict.fromkeys(largest + share))
        zones, self.source = plan.layers
        for dimension, first in _highest_dimensions(zones):
            if dimension != POLYGON:
                cause = f"zones must be polygons, and this is a {_KINDS[dimension]}"
                raise ValueError(f"{zones.name}: feature {first}: {cause}")
        found = _highest_dimensions(self.source)
        if len(found) > 1 and (mean or self.categorical):
            raise ValueError(
                f"{self.source.name}: feature {found[1][1]}: a mean, a largest value or a share needs one kind of "
                f"geometry, but earlier features are {_KINDS[found[0][0]]}s, and this is a {_KINDS[found[1][0]]}"
            )
        self.dimensions = {dimension for dimension, _ in found} or {POLYGON}

    def kept(self, attributes: Any, layer: int) -> Any:
        return selected(attributes, self.sum + self.mean + self.categorical) if layer else attributes

    def distortion(self) -> list[str]:
        sizes, shares = [False, LINE in self.dimensions], [POLYGON in self.dimensions, bool(self.sum)]
        return self.plan.distortion(sizes, shares, self.plan.common_extent)

    def first(self, tile: Tile) -> Findings:
        zones, source = tile.layers
        is_own, groupings = tile.owns(zones), self._groupings(source)
        pairs, shares, covers = zones.shard.allot(source.shard, groupings, self.settings)
        of_zones, of_source, _ = pairs
        is_spanning = zones["is_spanning"][of_zones]
        parts = [self._pair_terms(tile, pairs, shares, is_own[of_zones] | (is_spanning & tile.owns(source)[of_source]))]
        parts.append(self._cover_terms(zones, np.arange(len(zones)), is_own.astype(float), source, groupings, covers))
        if groupings and zones["is_spanning"].any():
            parts.append(self._terms_of_spanning_zones(tile, groupings))
        terms = self._added_up(parts)

        rows = self._rows(zones.take(is_own), terms)
        notes = {role: own.take(~np.isin(own["zone"], zones["id"][is_own])) for role, own in terms.items()}
        notes["zones"] = tile.wholes[0].bound_for(tile.wholes[0]["owner"])
        notices = [*rows.notices, *self._notices(Features.joined([source.take(tile.owns(source)), tile.wholes[1]]))]
        return Findings(rows._replace(notices=notices), self._needs(tile, pairs), notes)

    def second(self, tile: Tile) -> Rows:
        zones, source = tile.layers
        pairs, shares, _ = zones.shard.allot(source.shard, [], self.settings)
        own = self._pair_terms(tile, pairs, shares, (zones["is_spanning"] & (zones["owner"] == tile.number))[pairs[0]])
        earlier = {role: terms for role, terms in tile.notes.items() if role != "zones"}
        return self._rows(tile.notes["zones"].in_order(), self._added_up([earlier, own]))

    def _needs(self, tile: Tile, pairs: _Matrix) -> list[tuple[Integers, Integers]]:
        """The pairs of spanning features, and the zones that may have a better claim to what is on a border."""
        (zones, source), (of_zones, of_source, _) = tile.layers, pairs
        are_spanning = zones["is_spanning"][of_zones] & source["is_spanning"][of_source]
        places, targets = of_zones[are_spanning], zones["owner"][of_zones[are_spanning]]
        needs = [(places, targets), (of_source[are_spanning], targets)]
        if self.dimensions != {POLYGON}:
            spanning = np.flatnonzero(zones["is_spanning"])
            rows, rivals = tile.along(zones.shard.take(spanning), zones)
            needs[0] = np.append(places, rivals), np.append(targets, zones["owner"][spanning[rows]])
        return needs

    def _groupings(self, source: Features) -> list[Integers]:
        """For each field with values and then for all polygons, the group of each feature. None if no area counts."""
        if POLYGON not in self.dimensions:
            return []
        fields, polygons = source.fields(self.source.name), (source.shard.dimensions() >> POLYGON) - 1
        return [fields.categories(field)[0] for field in self.categorical] + [polygons]

    def _pair_terms(self, tile: Tile, pairs: _Matrix, shares: Reals, is_own: Mask) -> Parcel:
        zones, source = tile.layers
        of_zones, of_source, sizes = pairs[0][is_own], pairs[1][is_own], pairs[2][is_own]
        shares = np.minimum(shares[is_own] * source["scale"][of_source], 1)
        keys = {"zone": zones["id"][of_zones], "target": zones["owner"][of_zones]}
        is_line = source.shard.dimensions()[of_source] >> LINE == 1
        terms = {"count": np.ones(len(sizes), np.int64), "size": sizes, "length": sizes * is_line}
        numbers = [self.source.numbers.reals(source.attributes, field)[of_source] for field in self.sum + self.mean]
        for field, values in zip(self.sum, numbers, strict=False):
            terms[f"sum {field}"] = _or_zero(values * shares)
        for field, values in zip(self.mean, numbers[len(self.sum) :], strict=True):
            values = np.where(sizes > 0, values, np.nan)
            terms[f"weighted {field}"], terms[f"weight {field}"] = _or_zero(values * sizes), sizes * ~np.isnan(values)
            terms[f"least {field}"] = terms[f"most {field}"] = values
        by_value = {"first": source["id"][of_source], "size": sizes, "covered": np.zeros(len(sizes))}
        return {"sizes": Features(None, NO_ATTRIBUTES, **keys, **terms)} | {
            f"values {field}": Features(None, source.attributes.select([field]).take(of_source), **keys, **by_value)
            for field in self.categorical
        }

    def _terms_of_spanning_zones(self, tile: Tile, groupings: list[Integers]) -> Parcel:
        zones, source = tile.layers
        spanning = np.flatnonzero(zones["is_spanning"])
        cutting = self.settings._replace(whole=(self.plan.deep & 1, [False, False, True]))
        parts, (of_parts, _), _, _ = zones.shard.take(spanning).overlay(Shard.of_box(tile.box), "intersection", cutting)
        areas, covers = parts.sizes(self.settings)[POLYGON::3], parts.allot(source.shard, groupings, self.settings)[2]
        return self._cover_terms(zones, spanning[of_parts], areas, source, groupings, covers)

    def _cover_terms(
        self,
        zones: Features,
        places: Integers,
        areas: Reals,
        source: Features,
        groupings: list[Integers],
        covers: list[_Matrix],
    ) -> Parcel:
        """`covers` are by parts of zones, which have these places and areas. Those with no area are left out."""
        ids, owners = zones["id"][places], zones["owner"][places]
        covered = np.bincount(covers[-1][0], covers[-1][2], len(areas)) * areas if covers else np.zeros(len(areas))
        whole = Features(None, NO_ATTRIBUTES, zone=ids, target=owners, area=areas, covered=_or_zero(covered))
        terms = {"areas": whole.take(areas > 0)}
        for field, groups, (parts, of_parts, shares) in zip(self.categorical, groupings, covers, strict=False):
            known, members = np.unique(groups, return_index=True)
            values = source.attributes.select([field]).take(members[np.searchsorted(known, of_parts)])
            no_pair = {"first": np.full(len(parts), _NO_FEATURE), "size": np.zeros(len(parts))}
            covered = _or_zero(shares * areas[parts])
            own = Features(None, values, zone=ids[parts], target=owners[parts], **no_pair, covered=covered)
            terms[f"values {field}"] = own.take(areas[parts] > 0)
        return terms

    def _added_up(self, parts: list[Parcel]) -> Parcel:
        """One term for each zone, or for each zone and value."""
        sums = {}
        for role in dict.fromkeys(role for part in parts for role in part):
            terms = Features.joined([part[role] for part in parts if role in part])
            values, _ = terms.fields(self.source.name).groups(terms.attributes.column_names)
            order = np.lexsort([values, terms["zone"]])
            starts = np.flatnonzero(np.diff(terms["zone"][order], prepend=-1) | np.diff(values[order], prepend=-1))
            sums[role] = terms.take(order[starts])
            for name, array in terms.arrays.items():
                sums[role].arrays[name] = _REDUCTIONS.get(name.split()[0], np.add).reduceat(array[order], starts)
        return sums

    def _rows(self, zones: Features, terms: Parcel) -> Rows:
        def of(role: str, name: str) -> NDArray[Any]:
            return np.append(terms[role][name], 0)[places_in(terms[role]["zone"], zones["id"])]

        has_areas, has_geometry = POLYGON in self.dimensions, zones.shard.point_counts() > 0
        wholes = of("areas", "area") if has_areas else of("sizes", "size")

        def as_share(parts: Reals) -> Reals:
            return np.where(has_geometry, np.minimum(_or_zero(_ratio(parts, wholes)), 1), np.nan)

        added: list[tuple[str, Any]] = [("count", of("sizes", "count"))]
        added += [("covered", as_share(of("areas", "covered")))] * has_areas
        added += [("length", of("sizes", "length"))] * (LINE in self.dimensions)
        added += [(f"{field}_sum", of("sizes", f"sum {field}")) for field in self.sum]
        for field in self.mean:
            means = _ratio(of("sizes", f"weighted {field}"), of("sizes", f"weight {field}"))
            added.append((f"{field}_mean", means.clip(of("sizes", f"least {field}"), of("sizes", f"most {field}"))))
        measure = "covered" if has_areas else "size"
        added += [(f"{field}_largest", _largest(zones, terms[f"values {field}"], measure)) for field in self.largest]
        for field in self.share:
            labels, sizes = _by_value(zones, terms[f"values {field}"], measure, self.source.values[field])
            added += [(f"{field}_{label}", as_share(own)) for label, own in zip(labels, sizes, strict=True)]

        arrays = [pa.array(own, from_pandas=True) if isinstance(own, np.ndarray) else own for _, own in added]
        fields = [pa.field(name, array.type) for (name, _), array in zip(added, arrays, strict=True)]
        table = pa.table(zones.attributes.columns + arrays, schema=pa.schema([*zones.attributes.schema, *fields]))
        got = [Balance(self.source.name, field, 0, of("sizes", f"sum {field}").sum()) for field in self.sum]
        return Rows(zones.shard, table, len(zones), got)

    def _notices(self, source: Features) -> list[Notice]:
        fields, name = source.fields(self.source.name), self.source.name
        numbers = {field: self.source.numbers.reals(source.attributes, field) for field in self.sum + self.mean}
        nulls = {field: np.isnan(values) for field, values in numbers.items()}
        nulls |= {field: fields.categories(field)[0] < 0 for field in self.categorical}
        notices: list[Notice] = [Balance(name, field, float(np.nansum(numbers[field])), 0) for field in self.sum]
        for field, is_null in nulls.items():
            notices += counted(name, f'with a null "{field}", which was left out', source["id"][is_null])
        return notices

    def notices(self) -> list[Notice]:
        what = "of mixed parts counted only in the highest dimension"
        return super().notices() + [own for layer in self.plan.layers for own in layer.counted([3, 5, 6, 7], what)]


def _highest_dimensions(layer: Layer) -> list[tuple[int, int]]:
    """Each that some feature has, with the first such feature, in the order of those."""
    found = [(own, layer.counted(range(1 << own, 2 << own), "")) for own in (POINT, LINE, POLYGON)]
    return sorted(((dimension, some[0].first) for dimension, some in found if some), key=lambda both: both[1])


def _largest(zones: Features, terms: Features, measure: str) -> Any:
    """For each zone the value with the most, or the one whose feature comes first."""
    has_value = Attributes(("", terms.attributes), len(terms)).categories(terms.attributes.column_names[0])[0] >= 0
    order = np.lexsort([terms["first"], -terms[measure]])
    order = order[(has_value & (terms["first"] != _NO_FEATURE))[order]]
    ids, best = np.unique(terms["zone"][order], return_index=True)
    places = np.append(order[best], -1)[places_in(ids, zones["id"])]
    return terms.attributes.column(0).take(pa.array(places, mask=places < 0))


def _by_value(zones: Features, terms: Features, measure: str, values: Table) -> tuple[list[str], Reals]:
    """The label of each value of the whole source, and how much of it each zone has."""
    both = pa.concat_tables([values, terms.attributes])
    groups, labels = Attributes(("", both), len(both)).categories(both.column_names[0])
    # Nulls and the zones of other tiles go to a last row and column.
    sizes = np.zeros((len(labels) + 1, len(zones) + 1))
    sizes[groups[len(values) :], places_in(zones["id"], terms["zone"])] = terms[measure]
    return labels, sizes[:-1, :-1]


def _ratio(parts: Reals, wholes: Reals) -> Reals:
    ratios: Reals = np.divide(parts, wholes, out=np.full(len(parts), np.nan), where=wholes > 0)
    return ratios


def _or_zero(values: Reals) -> Reals:
    return np.where(np.isnan(values), 0.0, values)
