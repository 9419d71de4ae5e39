"""The files have the rows of the command, vertex for vertex, however the plane is cut."""

import itertools
import re
import warnings

import dask
import geopandas as gpd
import numpy as np
import overlace.dask
import pandas as pd
import pyarrow.parquet as pq
import pytest
import shapely
from overlace.dask._jobs.overlay import Overlay
from overlace.dask._plan.budget import Budget
from test_drop_in import command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SIDE = 16


def parcels(rng):
    """A coverage with a few holes in it."""
    square = shapely.box(0, 0, SIDE, SIDE)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(rng.uniform(0, SIDE, (300, 2)))))
    return rng.permutation(cells[shapely.within(cells, square)])[8:]


def seas(rng):
    """Polygons that span the map, among small ones: with islands, in far parts, and crossing themselves."""
    coast = shapely.Point(6, 7).buffer(9).segmentize(0.5)
    islands = shapely.union_all(shapely.buffer(shapely.points(rng.uniform(2, 12, (4, 2))), 0.7))
    far_apart = shapely.MultiPolygon([shapely.box(-2, -2, 1, 1.5), shapely.box(13.3, 14, 15, 19)])
    bow_tie = shapely.Polygon([(-1, 3), (17, 13.5), (17, 4), (-1, 9)])
    ponds = shapely.buffer(shapely.points(rng.uniform(0, SIDE, (20, 2))), 0.4, quad_segs=2)
    return [coast - islands, None, *ponds, far_apart, shapely.Polygon(), bow_tie]


def lattice(rng):
    """Squares, whose sides and corners are on the borders of tiles and on each other."""
    x, y = rng.permutation(np.argwhere(rng.random((SIDE, SIDE)) < 0.9)).T
    return [*shapely.box(x, y, x + 1, y + 1), shapely.box(0, 4, SIDE, 9), shapely.box(3, -1, 8, SIDE)]


def rivers(rng):
    """Long and short lines, one of them closed, and some along the lattice."""
    x = np.linspace(-1, SIDE + 1, 60)
    long = [shapely.linestrings(x, start + np.cumsum(rng.normal(0, 0.3, len(x)))) for start in (3, 8, 12)]
    short = shapely.linestrings(rng.uniform(0, SIDE, (60, 1, 2)) + rng.normal(0, 0.4, (60, 3, 2)))
    straight = shapely.linestrings([[(0, 4), (SIDE, 4)], [(-1, -1), (SIDE, SIDE)], [(5, 5), (5, 6)]])
    return [*long, *short, shapely.Point(8, 8).buffer(6).exterior, *straight]


def towns(rng):
    """Points: anywhere, on the lattice, many at one place, and many in one feature."""
    places = [rng.uniform(-1, SIDE + 1, (200, 2)), rng.integers(0, SIDE, (60, 2)), np.full((150, 2), 5.0)]
    return [*shapely.points(np.concatenate(places)), shapely.multipoints(rng.integers(0, 2 * SIDE, (40, 2)) / 2)]


def buffers(rng):
    """A layer that overlaps deeply, though not everywhere."""
    centres = np.concatenate([rng.normal(5, 1.2, (70, 2)), rng.uniform(0, SIDE, (40, 2))])
    return [*shapely.buffer(shapely.points(centres), 1.1, quad_segs=3), shapely.Point(9, 9).buffer(7)]


def heap(rng):
    """A layer that does not overlap deeply, though one tile of it would."""
    centres = rng.normal(5, 0.2, (14, 2))
    return [*shapely.buffer(shapely.points(centres), 0.8, quad_segs=3), *lattice(rng)]


def mixed(rng):
    """Every dimension, each in a corner of its own, and all in one feature."""
    parts = [shapely.box(1, 1, 2.5, 2.5), shapely.LineString([(0, 2), (15, 14)]), shapely.Point(14.5, 1.5)]
    low = [own for own in parcels(rng) if own.bounds[3] < 6]
    return [*low, *shapely.points(rng.uniform(10, SIDE, (200, 2))), *rivers(rng)[:9], shapely.GeometryCollection(parts)]


def nothing(rng):
    return []


def write(path, make, side, crs=3857):
    """In a folder of three files, with fields of several types."""
    rng = np.random.default_rng(ord(side))
    geometry = gpd.GeoSeries(list(make(rng)), crs=crs)
    count = len(geometry)
    fields = {
        f"{side}_id": np.arange(count),
        "people": pd.array(np.where(rng.random(count) < 0.1, None, rng.integers(0, 1000, count)), "Int64"),
        "rate": rng.random(count),
        "kind": pd.array(rng.choice(np.array(["farm", "wood", "town", None]), count), "str"),
    }
    frame = gpd.GeoDataFrame(fields, geometry=geometry)
    path.mkdir()
    for number, rows in enumerate(np.array_split(np.arange(count), 3)):
        frame.iloc[rows].to_parquet(path / f"part.{number}.parquet", index=False)
    return path


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="sync"):
        yield


@pytest.fixture
def inputs(tmp_path):
    return lambda *makes: [write(tmp_path / side, make, side) for make, side in zip(makes, "ab", strict=False)]


def assert_as_command(operation, inputs, count, function=None, keys=("a_id", "b_id"), **options):
    """Geometry must have the same bytes, and numbers that are measured the same digits but for the last few."""
    folder, expected = (inputs[0].parent / name for name in ("result", "expected.parquet"))
    flags = [f"--{name.replace('_', '-')}={','.join(np.atleast_1d(value))}" for name, value in options.items()]
    if function is None:
        overlace.dask.overlay_files(*inputs, folder, operation, npartitions=count, **options)
    else:
        function(*inputs, folder, npartitions=count, **options)
    command(operation.replace("_", "-"), *inputs, "-o", expected, *flags)
    return assert_same_files(folder, expected, keys)


def assert_same_files(folder, expected, keys=("a_id", "b_id")):
    result, expected = pq.read_table(folder), pq.read_table(expected)
    assert [(own.name, own.type) for own in result.schema] == [(own.name, own.type) for own in expected.schema]
    order = [(key, "ascending") for key in keys if key in expected.column_names]
    result, expected = ((table.sort_by(order) if order else table).to_pandas() for table in (result, expected))
    pd.testing.assert_frame_equal(result, expected, rtol=1e-9, atol=1e-12)
    return result


def names(value):
    return getattr(value, "__name__", None)


PAIRS = [(parcels, parcels), (seas, parcels), (lattice, lattice), (rivers, seas), (parcels, rivers)]
PAIRS += [(buffers, parcels), (buffers, buffers), (heap, parcels), (mixed, lattice), (seas, nothing)]


@pytest.mark.parametrize(("a", "b"), PAIRS, ids=names)
def test_union(inputs, a, b):
    assert len(assert_as_command("union", inputs(a, b), 7))


@pytest.mark.parametrize(("a", "b"), [(seas, parcels), (rivers, lattice), (seas, buffers), (towns, seas)], ids=names)
def test_clip(inputs, a, b):
    assert len(assert_as_command("clip", inputs(a, b), 7, overlace.dask.clip_files, apportion="people"))


@pytest.mark.parametrize("operation", ["intersection", "identity", "difference", "symmetric_difference", "update"])
def test_the_other_operations(inputs, operation):
    assert len(assert_as_command(operation, inputs(seas, lattice), 5))


@pytest.mark.parametrize(("a", "b"), [(lattice, lattice), (rivers, lattice)], ids=names)
def test_lower_dimensions(inputs, a, b, tmp_path):
    layers, expected = inputs(a, b), str(tmp_path / "expected.parquet")
    overlace.dask.overlay_files(*layers, tmp_path / "result", "union", keep_geom_type=False, npartitions=7)
    command("union", *layers, "-o", expected, "--keep-lower-dimensions")
    assert_same_files(tmp_path / "result", expected)


MEASURED = [(seas, seas), (rivers, rivers), (towns, lattice), (mixed, seas), (nothing, seas)]


@pytest.mark.parametrize(("a", "b"), MEASURED, ids=names)
def test_shares_are_of_whole_features(inputs, a, b):
    layers = inputs(a, b)
    assert_as_command("union", layers, 7, apportion="people")
    keep = {"keep_a": ["kind", "a_id"], "keep_b": "kind"}
    assert_as_command("overlaps", layers, 7, overlace.dask.overlaps_files, ("row_1", "row_2"), **keep)


@pytest.mark.parametrize(
    ("zones", "source"),
    [(seas, parcels), (lattice, seas), (lattice, rivers), (lattice, towns), (seas, buffers), (seas, nothing)],
    ids=names,
)
def test_summarize(inputs, zones, source):
    fields = {"sum": ["people", "rate"], "mean": "people", "largest": "kind", "share": "kind"}
    assert_as_command("summarize", inputs(zones, source), 7, overlace.dask.summarize_files, **fields)


def test_summarize_a_mixed_source(inputs):
    assert_as_command("summarize", inputs(seas, mixed), 7, overlace.dask.summarize_files, sum="people")


@pytest.mark.parametrize(
    ("layer", "by"),
    [(parcels, []), (parcels, ["people", "kind"]), (buffers, []), (heap, ["kind"]), (mixed, ["kind"]), (nothing, [])],
    ids=names,
)
def test_dissolve(inputs, layer, by):
    options = {"sum": ["a_id", "rate"]} | ({"by": by} if by else {})
    assert_as_command("dissolve", inputs(layer), 7, overlace.dask.dissolve_files, by, **options)


def test_real_maps_in_longitude_and_latitude(counties, zones, tmp_path, monkeypatch):
    """With files that are read in slices, and a second layer that is reprojected."""
    monkeypatch.setattr(Budget, "partition_bytes", 60_000)
    layers = [tmp_path / "a.parquet", tmp_path / "b.parquet"]
    counties.to_crs(4269).assign(a_id=counties.index).to_parquet(layers[0], write_covering_bbox=True)
    zones.to_crs(5070).assign(b_id=zones.index).to_parquet(layers[1], row_group_size=7)
    assert_as_command("union", layers, 9, apportion="land_m2")
    result = gpd.read_parquet(tmp_path / "result")
    assert result.crs == "EPSG:4269" and result.is_valid.all()
    assert_as_command("summarize", layers[::-1], 9, overlace.dask.summarize_files, sum="land_m2", largest="county")


def test_a_sea_needs_only_the_features_along_its_shore(inputs, monkeypatch):
    def squares(rng):
        x, y = np.array([*itertools.product(range(40), repeat=2)]).T
        return shapely.box(x, y, x + 1, y + 1)

    held = []
    for name in ("first", "second"):
        original = getattr(Overlay, name)
        counting = lambda job, tile, original=original: held.append(len(tile.layers[1])) or original(job, tile)  # noqa: E731
        monkeypatch.setattr(Overlay, name, counting)
    assert_as_command("union", inputs(lambda rng: [shapely.Point(20, 20).buffer(40)], squares), 16)
    assert len(held) == 32 and max(held) < 40 * 40 / 4


def test_notices_add_up_over_partitions_and_tiles(inputs, tmp_path):
    def flawed(rng):
        flat, high = shapely.Polygon([(0, 0), (1, 1), (2, 2)]), shapely.force_3d(shapely.box(0, 0, 1, 1), 5)
        return [high, None, *lattice(rng)[:20], flat, None, flat]

    a, b = inputs(flawed, rivers)
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        overlace.dask.overlay_files(a, b, tmp_path / "result", "union", npartitions=4)
    assert [str(own.message).replace(f"{tmp_path}/", "") for own in told] == [
        "a: Z and M values were dropped",
        "a: 2 features with null or empty geometry gave no rows (first: row 1)",
        "a: 2 features with no area or length gave no rows (first: row 22)",
        "b: 67 features of another dimension than the first layer left out, which `keep_geom_type=False` keeps "
        "(first: row 0)",
    ]
    assert {own.filename for own in told} == {__file__}


def test_a_summary_tells_what_it_leaves_out(tmp_path):
    zones, source = tmp_path / "zones.parquet", tmp_path / "source.parquet"
    gpd.GeoDataFrame(geometry=shapely.box([0, 1], 0, [1, 3], 1)).to_parquet(zones)
    gpd.GeoDataFrame({"people": [80, None, 1]}, geometry=shapely.box(0, 0, [4, 1, 1], 1)).to_parquet(source)
    with pytest.warns(UserWarning) as told:
        overlace.dask.summarize_files(zones, source, tmp_path / "result", sum="people", npartitions=3)
    assert [str(own.message).removeprefix(f"{source}: ") for own in told] == [
        'nulls were left out: 1 in "people"',
        'of "people" the zones have 61 out of 81',
    ]


@pytest.mark.parametrize(
    ("zones", "source", "fields"),
    [(mixed, seas, {}), (seas, mixed, {"mean": "rate"}), (seas, lambda rng: [None] * 1200, {"share": "b_id"})],
    ids=["zones", "kinds", "values"],
)
def test_a_summary_is_refused_as_in_one_process(inputs, tmp_path, zones, source, fields):
    layers = inputs(zones, source)
    with pytest.raises(ValueError) as whole:
        overlace.summarize(*layers, **fields)
    with pytest.raises(whole.type, match=re.escape(str(whole.value))):
        overlace.dask.summarize_files(*layers, tmp_path / "result", **fields)
