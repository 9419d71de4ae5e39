"""From GeoParquet files or folders to a folder, with the results of the command."""

from collections.abc import Sequence
from functools import partial
from itertools import chain
from typing import Any, Literal

import dask
import pyarrow as pa

from overlace import _checks
from overlace._columns import DecimalMark, as_text
from overlace._engine import Request
from overlace._guard import ends_before_exit
from overlace._native import Attributes
from overlace._overlay import How
from overlace.dask._graph import gathered
from overlace.dask._jobs import Job
from overlace.dask._jobs.dissolve import Dissolve
from overlace.dask._jobs.overlaps import Overlaps
from overlace.dask._jobs.overlay import Overlay, join_tables
from overlace.dask._jobs.summarize import Summarize
from overlace.dask._notices import Notice, tell
from overlace.dask._plan import Plan, check_count, plan
from overlace.dask._plan.budget import Budget
from overlace.dask._plan.numbers import Wanted
from overlace.dask._rounds import rounds
from overlace.dask._shuffle import scratch_folder
from overlace.dask._storage import Location
from overlace.dask._storage.dataset import Dataset
from overlace.dask._storage.folder import Folder

Fields = str | Sequence[str]


@ends_before_exit
def overlay_files(
    a: Location,
    b: Location,
    output: Location,
    how: How | Literal["update"] = "intersection",
    *,
    keep_geom_type: bool | None = None,
    apportion: Fields = (),
    geodesic: bool | None = None,
    decimal_mark: DecimalMark | None = None,
    npartitions: int | None = None,
    storage_options: dict[str, Any] | None = None,
) -> None:
    """Overlay two layers on Dask's default scheduler, and write the rows that the command gives, in another order.

    Parameters
    ----------
    a, b
        Each a GeoParquet file or a folder of them, by its path or its fsspec URL. `b` is reprojected to match `a`.
    output
        The folder to write, whole or not at all. It replaces an earlier result, and nothing else.
    how, keep_geom_type, apportion, geodesic, decimal_mark
        As for `overlace.overlay` on Arrow tables.
    npartitions
        The number of tiles. By default there are so many that each fits in a worker.
    storage_options
        For fsspec, to open the URLs with.
    """
    _checks.check_how(how, [*_checks.HOWS, "update"])
    _overlay(
        _Run([a, b], output, npartitions, storage_options),
        how,
        keep_geom_type,
        as_text(apportion),
        geodesic,
        decimal_mark,
    )


@ends_before_exit
def clip_files(
    a: Location,
    mask: Location,
    output: Location,
    *,
    keep_geom_type: bool | None = None,
    apportion: Fields = (),
    geodesic: bool | None = None,
    decimal_mark: DecimalMark | None = None,
    npartitions: int | None = None,
    storage_options: dict[str, Any] | None = None,
) -> None:
    """What the mask covers of each feature, as by `overlace clip`. The arguments are those of `overlay_files`."""
    _overlay(
        _Run([a, mask], output, npartitions, storage_options),
        "clip",
        keep_geom_type,
        as_text(apportion),
        geodesic,
        decimal_mark,
    )


@ends_before_exit
def dissolve_files(
    a: Location,
    output: Location,
    *,
    by: Fields = (),
    sum: Fields = (),
    decimal_mark: DecimalMark | None = None,
    npartitions: int | None = None,
    storage_options: dict[str, Any] | None = None,
) -> None:
    """Join the features that agree in the fields `by` and add up the fields `sum`, as by `overlace dissolve`.

    The other arguments are those of `overlay_files`.
    """
    run, keys, summed = _Run([a], output, npartitions, storage_options), as_text(by), as_text(sum)
    columns, notices = run.fields[0].totals(keys, summed)
    planned = run.plan("dissolve", numeric={0: Wanted(dict.fromkeys(summed, "sum"), decimal_mark)})
    run.finish(Dissolve(planned, keys, summed, pa.table(columns).column_names[len(keys) :]), notices)


@ends_before_exit
def overlaps_files(
    a: Location,
    b: Location,
    output: Location,
    *,
    keep_a: Fields = (),
    keep_b: Fields = (),
    geodesic: bool | None = None,
    npartitions: int | None = None,
    storage_options: dict[str, Any] | None = None,
) -> None:
    """A table of the pairs that overlap, with the fields `keep_a` and `keep_b`, as by `overlace overlaps`.

    The other arguments are those of `overlay_files`.
    """
    run, keep = _Run([a, b], output, npartitions, storage_options), [as_text(keep_a), as_text(keep_b)]
    for fields, names in zip(run.fields, keep, strict=True):
        fields.groups(names)
    run.finish(Overlaps(run.plan("overlaps"), keep, geodesic), geodesic=geodesic)


@ends_before_exit
def summarize_files(
    zones: Location,
    source: Location,
    output: Location,
    *,
    sum: Fields = (),
    mean: Fields = (),
    largest: Fields = (),
    share: Fields = (),
    geodesic: bool | None = None,
    decimal_mark: DecimalMark | None = None,
    npartitions: int | None = None,
    storage_options: dict[str, Any] | None = None,
) -> None:
    """The zones with what the source has in each, as by `overlace summarize`.

    The fields are as for `overlace.summarize`, and the other arguments are those of `overlay_files`.
    """
    run = _Run([zones, source], output, npartitions, storage_options)
    sum, mean, largest, share = map(as_text, (sum, mean, largest, share))
    run.fields[1].groups(sum + mean + largest + share)
    run.has_covering = run.datasets[0].has_covering
    numeric = Wanted(dict.fromkeys(mean, "average") | dict.fromkeys(sum, "sum"), decimal_mark)
    planned = run.plan("summarize", categorical={1: share}, numeric={1: numeric})
    request = Request("summarize", sum=sum, mean=mean, largest=largest, share=share)
    run.finish(Summarize(planned, request, geodesic), geodesic=geodesic)


class _Run:
    def __init__(
        self, inputs: list[Location], output: Location, count: int | None, storage_options: dict[str, Any] | None
    ) -> None:
        check_count(count)
        budget, self.datasets = Budget(), [Dataset(location, storage_options) for location in inputs]
        self.folder = Folder(output, storage_options, self.datasets)
        self.names = [dataset.name for dataset in self.datasets]
        self.has_covering = any(dataset.has_covering for dataset in self.datasets)
        self.inputs = [(dataset.name, dataset.partitions(budget.partition_bytes)) for dataset in self.datasets]
        self.count = count or budget.tile_count
        tables = [partitions[0].no_attributes() for _, partitions in self.inputs]
        self.schemas = [table.schema for table in tables]
        #: With no rows. Work on these finds an unknown field before any data is read.
        self.fields = [Attributes(named, 0) for named in zip(self.names, tables, strict=True)]

    def plan(self, operation: str, **fields: Any) -> Plan:
        planned: Plan = plan(operation, self.inputs, self.count, reprojects=True, **fields).compute()
        return planned

    def finish(self, job: Job, notices: Sequence[Notice] = (), geodesic: bool | None = None) -> None:
        """If the caller has said whether sizes are `geodesic`, there is no notice of distortion."""
        of_files = [notice for dataset in self.datasets for notice in dataset.notices]
        distortion = job.distortion() if geodesic is None else []
        notices = [*of_files, *job.plan.alignment(), *job.plan.notices(), *notices, *distortion]
        sink = partial(self.folder.write, job.plan.reference.crs, self.has_covering)
        with self.folder.staged(), scratch_folder():
            tasks = rounds(self.inputs, dask.delayed(job), len(job.plan.tiling), sink)
            written = list(filter(None, gathered(chain(*tasks)).compute()))
            closing = job.closing_notices(sum(file.totals for file in written))
            # A warning that is turned into an error must leave no result.
            tell([*notices, *(notice for file in written for notice in file.notices), *closing])
            self.folder.commit(written)


def _overlay(
    run: _Run,
    how: str,
    keep_geom_type: bool | None,
    apportion: list[str],
    geodesic: bool | None,
    decimal_mark: DecimalMark | None,
) -> None:
    apportioned = run.fields[0].apportioned(run.fields[1], how, apportion)
    types = _common_types(run.schemas[0], run.schemas[1], apportion) if how == "update" else {}
    verbs = [{field: "apportion" for own, field in apportioned if own == layer} for layer in (0, 1)]
    planned = run.plan(how, numeric={layer: Wanted(own, decimal_mark) for layer, own in enumerate(verbs)})
    options: dict[str, Any] = {"keep_lower_dimensions": keep_geom_type not in (None, True), "apportion": apportion}
    settings = planned.measuring(geodesic, **options) if apportion else planned.settings(**options)
    job = Overlay(planned, how, settings, partial(join_tables, run.names, how, apportion, types))
    notices = [f'the layers give "{name}" different types, so it became {kind}' for name, kind in types.items()]
    run.finish(job, [*notices, *(job.dimension_notices() if keep_geom_type is None else [])], geodesic)


def _common_types(first: Any, second: Any, apportion: list[str]) -> dict[str, Any]:
    """For fields of one name and two types. The command goes by their values, which would differ from file to file."""
    types = {}
    for one, other in ((field, second.field(field.name)) for field in first if field.name in second.names):
        if one.type != other.type and one.name not in apportion:
            try:
                both = pa.unify_schemas([pa.schema([one]), pa.schema([other])], promote_options="permissive")
            except (pa.ArrowInvalid, pa.ArrowTypeError) as error:
                raise ValueError(f'no one type holds "{one.name}" as {one.type} and as {other.type}') from error
            types[one.name] = both.types[0]
    return types
