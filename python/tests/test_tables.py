"""Arrow tables give what frames give."""

import datetime
import decimal
import gc
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import duckdb
import geopandas as gpd
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from overlace import clip, dissolve, overlay

DATA = Path(__file__).parents[2] / "data"

pytestmark = pytest.mark.filterwarnings("error")


def table_of(frame, **options):
    return pa.table(frame.to_arrow(index=False, **options))


def boxes(*lefts, **columns):
    geometry = table_of(gpd.GeoDataFrame(geometry=[shapely.box(x, 0, x + 2, 2) for x in lefts]))
    for name, column in columns.items():
        geometry = geometry.append_column(name, column)
    return geometry


def assert_same(table, frame):
    table.validate(full=True)
    ours = gpd.GeoDataFrame.from_arrow(table)
    if ours.geometry.name != "geometry":
        ours = ours.rename_geometry("geometry")
    assert len(ours) and {*ours.columns} == {*frame.columns}
    assert_geodataframe_equal(ours[frame.columns], frame.reset_index(drop=True), check_dtype=False)
    assert ours.geometry.to_wkb().tolist() == frame.geometry.to_wkb().tolist()


def test_overlay(counties, zones, how):
    ours = overlay(table_of(counties), table_of(zones), how, keep_geom_type=True)
    assert_same(ours, overlay(counties, zones, how, keep_geom_type=True))


@pytest.mark.parametrize(
    "options",
    [
        {"keep_geom_type": False},
        {"apportion": "land_m2", "threads": 1},
        {"min_area": 1e7},
        {"grid_size": 0.01},
        {"snap": 0.01},
    ],
    ids=str,
)
def test_options(counties, zones, options):
    options = {"keep_geom_type": True} | options
    with pytest.warns(UserWarning, match="small face") if "min_area" in options else nullcontext():
        ours = overlay(table_of(counties), table_of(zones), **options)
    assert_same(ours, overlay(counties, zones, **options))


def test_faces_and_update():
    a, b = boxes(0, 1, n=pa.array([1, 2])), boxes(2, n=pa.array([3]))
    faces = overlay(a, b, "union", rows="faces")
    assert sorted(faces["features_1"].to_pylist()) == [[], [0], [0, 1], [1]]
    assert overlay(a, b, "update")["n"].to_pylist() == [1, 2, 3]


@pytest.mark.parametrize(
    "shape", [lambda frame: frame.geometry, lambda frame: frame.boundary, lambda frame: frame.sample_points(3, rng=1)]
)
@pytest.mark.parametrize(
    "encoding", [{}, {"geometry_encoding": "geoarrow"}, {"geometry_encoding": "geoarrow", "interleaved": False}]
)
def test_encodings_in_sliced_batches(counties, zones, shape, encoding):
    frame = counties.set_geometry(shape(counties).array)
    table = pa.Table.from_batches(table_of(frame, **encoding).slice(3).to_batches(max_chunksize=7))
    expected = overlay(frame[3:], zones, keep_geom_type=True)
    assert_same(overlay(table.to_reader(), table_of(zones, **encoding), keep_geom_type=True), expected)


def test_other_libraries(counties, zones, tmp_path):
    expected = overlay(counties, zones, keep_geom_type=True)
    paths = [tmp_path / "counties.parquet", tmp_path / "zones.parquet"]
    counties.to_parquet(paths[0], write_covering_bbox=True)
    subprocess.run([sys.executable, "-m", "overlace", "convert", DATA / "zones.geojson", "-o", paths[1]], check=True)
    by_pyogrio = [pyogrio.read_arrow(DATA / f"{path.stem}.geojson")[1] for path in paths]
    assert_same(overlay(*by_pyogrio, keep_geom_type=True), expected)
    assert_same(overlay(*map(pq.read_table, paths), keep_geom_type=True), expected)
    assert_same(overlay(pl.DataFrame(table_of(counties)), zones, keep_geom_type=True), expected)
    session = duckdb.connect(config={"autoinstall_known_extensions": False})
    result = overlay(*(session.from_arrow(table_of(frame)) for frame in (counties, zones)), keep_geom_type=True)
    assert_same(result, expected)
    assert len(session.from_arrow(result).fetchall()) == len(pl.DataFrame(result)) == len(expected)


def test_a_frame_takes_a_table_second(counties, zones):
    assert_geodataframe_equal(
        overlay(counties, table_of(zones), "difference", True), overlay(counties, zones, "difference", True)
    )
    assert_geodataframe_equal(clip(counties, table_of(zones[:3])), clip(counties, zones[:3]))


def test_clip(counties, zones):
    table, some = table_of(counties), zones[:5]
    assert_same(clip(table, table_of(some)), clip(counties, some))
    for mask in (some, some.geometry, some.geometry[0], (-115, 40, -111, 43), (-np.inf, 39, np.inf, np.inf)):
        for keep_geom_type in (False, True):
            assert_same(clip(table, mask, keep_geom_type), clip(counties, mask, keep_geom_type))


@pytest.mark.parametrize(
    "options",
    [
        {"by": "key"},
        {"by": "key", "dropna": False, "sort": False, "aggfunc": "last"},
        {"by": ["key", "kind"], "aggfunc": {"land_m2": "mean"}, "observed": True, "grid_size": 0.01},
    ],
    ids=str,
)
def test_dissolve(counties, options):
    rows = np.arange(len(counties))
    frame = counties.assign(key=np.array(["b", "a", None])[rows % 3], kind=rows % 2).astype({"kind": "category"})
    frame["kind"] = frame["kind"].cat.rename_categories(["even", "odd"])
    expected = dissolve(frame, as_index=False, **options)
    assert_same(dissolve(table_of(frame), **options), expected)
    assert_same(dissolve(pl.DataFrame(table_of(frame)), **options), expected)


def test_dissolve_with_no_key():
    whole = dissolve(boxes(0, 1, n=pa.array([2**60 + 1, None])), aggfunc=["sum", "count"])
    assert whole.drop_columns("geometry").to_pylist() == [{"n_sum": 2**60 + 1, "n_count": 1}]
    assert shapely.from_wkb(whole["geometry"][0].as_py()).equals(shapely.box(0, 0, 3, 2))
    assert dissolve(boxes(0, 1, 5)).num_rows == 1


COLUMNS = [
    pa.array([2**64 - 1, 1], pa.uint64()),
    pa.array([True, False]),
    pa.array(["a text that is too long to be inline", "b"], pa.string_view()),
    pa.array([decimal.Decimal("1.10"), decimal.Decimal("2.25")]),
    pa.array([datetime.datetime(2020, 1, 1), datetime.datetime(2021, 1, 1)], pa.timestamp("s", "Europe/Paris")),
    pa.array([[1, 2], []]),
    pa.array([{"a": 1}, {"a": None}]),
    pa.array([[{"a": "x"}], []], pa.large_list(pa.struct({"a": pa.string_view()}))),
    pa.array([["x"], ["y"]], pa.list_(pa.string_view(), 1)),
    pa.array([b"0123456789abcdef"] * 2, pa.uuid()),
    pa.array([None, None]),
    pa.DictionaryArray.from_arrays(pa.array([2, 0], pa.int32()), ["low", "mid", "high"], ordered=True),
]


@pytest.mark.parametrize("column", COLUMNS, ids=lambda column: str(column.type))
def test_columns_keep_their_types(column):
    table = pa.Table.from_batches(boxes(0, 4, value=column).to_batches(max_chunksize=1))
    result = overlay(table, boxes(9), "union")["value"]
    assert result.type == column.type and result.to_pylist() == [*column.to_pylist(), None]
    assert dissolve(table, by=np.array([0, 0]))["value"].to_pylist() == column.to_pylist()[:1]


def test_dictionaries_of_any_form():
    text = [
        pa.DictionaryArray.from_arrays(pa.array([1], pa.uint8()), pa.array(values, pa.large_string()))
        for values in (["a", "b"], ["c", None])
    ]
    numbers, nested = pa.array([7, 8]).dictionary_encode(), [pa.StructArray.from_arrays([part], ["t"]) for part in text]
    table = boxes(0, 4, text=pa.chunked_array(text), numbers=numbers, nested=pa.chunked_array(nested))
    result = clip(table, (0, 0, 9, 9))
    assert result.drop_columns("geometry").to_pylist() == table.drop_columns("geometry").to_pylist()


def test_empty_tables(how):
    empty = boxes(0, n=pa.array([1])).schema.empty_table()
    assert len(overlay(empty, boxes(0), how)) == (how in ("union", "symmetric_difference"))
    assert dissolve(empty, by="n").schema.names == ["n", "geometry"] and not len(clip(empty, (0, 0, 1, 1)))


def test_systems_and_notices(counties, zones):
    with pytest.warns(UserWarning, match="df2: .*3857") as told:
        moved = gpd.GeoDataFrame.from_arrow(overlay(table_of(counties), table_of(zones.to_crs(3857))))
    assert told[0].filename == __file__ and moved.crs == counties.crs
    assert shapely.area(moved.geometry.array).sum() == pytest.approx(
        shapely.area(overlay(counties, zones, keep_geom_type=True).geometry.array).sum(), rel=1e-3
    )
    bare = pa.table({"geom": pa.array([shapely.box(0, 0, 1, 1, ccw=False).wkb, None], pa.large_binary())})
    with pytest.warns(UserWarning, match="df1: 1 feature with null or empty geometry"):
        assert gpd.GeoDataFrame.from_arrow(overlay(bare, boxes(0))).crs is None
    with pytest.warns(UserWarning, match="only cross or touch; `keep_geom_type=False` gives"):
        assert not len(overlay(boxes(0), boxes(2)))
    assert not len(overlay(boxes(0), boxes(2), keep_geom_type=True))


def test_bad_input():
    wkb = shapely.box(0, 0, 1, 1).wkb
    for table, message in [
        (pa.table({"n": [1]}), "df2: it has no GeoArrow column"),
        (pa.table({"geometry": pa.chunked_array([[wkb], [wkb, wkb[:30]]])}), "df2.*feature 2"),
        (pa.table({"geometry": [shapely.Point(np.inf, 0).wkb]}), "df2.*feature 0"),
        (boxes(0, runs=pa.RunEndEncodedArray.from_arrays([1], [5])), 'df2: field "runs"'),
    ]:
        with pytest.raises(ValueError, match=message):
            overlay(boxes(0), table)
    with pytest.raises(ValueError, match="make_valid"):
        overlay(boxes(0), boxes(1), make_valid=False)
    with pytest.raises(TypeError, match="Arrow table"):
        overlay(boxes(0), 7)


def test_the_result_outlives_its_input_and_frees_it():
    gc.collect()
    before = pa.total_allocated_bytes()
    result = overlay(boxes(0, text=pa.array(["long enough to be in a buffer"], pa.string_view())), boxes(1))
    gc.collect()
    assert result["text"].to_pylist() == ["long enough to be in a buffer"] and pa.total_allocated_bytes() > before
    del result
    gc.collect()
    assert pa.total_allocated_bytes() == before
