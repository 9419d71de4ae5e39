"""What `overlace.dask` reads, what it may replace, and what it leaves behind."""

import os
import signal
import subprocess
import sys
import uuid

import dask
import fsspec
import geopandas as gpd
import overlace.dask
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from distributed import Client, LocalCluster
from overlace.dask import _files, overlay_files
from overlace.dask._jobs.overlay import Overlay
from overlace.dask._storage.folder import Folder
from test_dask_files import assert_as_command, in_this_thread, inputs, lattice, seas  # noqa: F401
from test_drop_in import boxes
from test_paths import ROOT, dated, epoch_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def squares(path, count=3, crs=3857, start=0, **fields):
    path.parent.mkdir(parents=True, exist_ok=True)
    geometry = [shapely.box(x, 0, x + 1.5, 1) for x in range(start, start + count)]
    gpd.GeoDataFrame(fields, geometry=geometry, crs=crs).to_parquet(path)
    return path


@pytest.fixture
def layers(tmp_path):
    return [squares(tmp_path / f"{side}.parquet", **{f"{side}_id": [0, 1, 2]}) for side in "ab"]


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_folder_is_read_as_the_command_reads_it(tmp_path, layers):
    """With Hive's keys, files out of alphabetical order, fields in two orders, a field with no type and an index."""
    folder, kinds = tmp_path / "hive", pa.array(["x", None]).to_pandas()
    squares(folder / "year=10/day=2020-01-02/name=a%20b/data", 2, a_id=[2, 3], kind=kinds)
    squares(folder / "year=9/day=NULL/name=01/0.parquet", 2, start=1, kind=[None, None], a_id=[0, 1])
    squares(folder / "year=9/day=NULL/name=01/empty.parquet", 0)
    squares(folder / "_temporary/0.parquet")
    (folder / "_SUCCESS").touch()
    (folder / "notes.txt").write_text("none")
    gpd.read_parquet(layers[1]).set_axis(pd.RangeIndex(10, 40, 10, name="key")).to_parquet(layers[1])
    result = assert_as_command("union", [folder, layers[1]], 2)
    assert list(result) == ["kind", "a_id", "year", "day", "name", "b_id", "key", "geometry"]
    assert_as_command("overlaps", [folder, layers[1]], 2, overlace.dask.overlaps_files, ("row_1", "row_2"))


@pytest.mark.parametrize(
    ("other", "cause"),
    [({"crs": 4326, "id": [1]}, "the CRS"), ({}, 'the field "id"'), ({"id": ["1"]}, '"id" as Int64')],
)
def test_files_that_disagree_are_refused(tmp_path, layers, other, cause):
    squares(tmp_path / "parts/0.parquet", 1, id=[0])
    squares(tmp_path / "parts/1.parquet", 1, **other)
    with pytest.raises(ValueError, match=f"parts: its files disagree: 0.parquet has {cause}.*, and 1.parquet has"):
        overlay_files(tmp_path / "parts", layers[1], tmp_path / "result")


def test_files_get_the_types_that_hold_them_all(tmp_path, layers):
    for number, columns in enumerate([([1], pa.string(), [[]]), ([0.5], pa.large_string(), [["x"]])]):
        path = squares(tmp_path / f"parts/{number}.parquet", 1, a_id=[number], value=columns[0], tags=columns[2])
        pq.write_table(pq.read_table(path).append_column("name", pa.array(["x"], columns[1])), path)
    assert set(assert_as_command("intersection", [tmp_path / "parts", layers[1]], 2)["value"]) == {1, 0.5}


def test_parts_that_would_get_two_datum_shifts_are_refused(tmp_path):
    for number, (x, y) in enumerate([(-100, 40), (-150, 64)]):
        (tmp_path / "nad27").mkdir(exist_ok=True)
        frame = gpd.GeoDataFrame(geometry=[shapely.box(x, y, x + 1, y + 1)], crs=4267)
        frame.to_parquet(tmp_path / f"nad27/{number}.parquet")
    with pytest.raises(ValueError, match="reproject the whole layer first"):
        overlay_files(squares(tmp_path / "a.parquet", crs=4326), tmp_path / "nad27", tmp_path / "result")


def test_an_update_gives_all_files_one_type(tmp_path):
    a = squares(tmp_path / "a.parquet", 8, value=range(8))
    overlay_files(a, squares(tmp_path / "b.parquet", 1, value=[0.5]), tmp_path / "result", "update", npartitions=4)
    assert {pq.read_schema(path).field("value").type for path in (tmp_path / "result").iterdir()} == {pa.float64()}
    with pytest.raises(ValueError, match='no one type holds "value"'):
        overlay_files(a, squares(tmp_path / "b.parquet", 1, value=["x"]), tmp_path / "result", "update")


def test_errors_name_the_file_and_the_feature(tmp_path, layers):
    table = pq.read_table(layers[0])
    broken = pa.array([*table["geometry"].to_pylist()[:2], b"\x01\x03"])
    pq.write_table(table.set_column(1, table.field(1), broken), layers[0], row_group_size=1)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(ValueError, match="a.parquet: feature 2: "):
        patch.setattr(_files.Budget, "partition_bytes", 1)
        overlay_files(*layers, tmp_path / "result")
    with pytest.raises(ValueError, match='no field "people": .*b.parquet has b_id'):
        overlace.dask.summarize_files(*layers, tmp_path / "result", sum="people")
    layers[0].write_text("PAR1")
    with pytest.raises(ValueError, match="a.parquet: it is not Parquet"):
        overlay_files(*layers, tmp_path / "result")


def test_only_an_earlier_result_is_replaced(tmp_path, layers):
    result = tmp_path / "result"
    overlay_files(*layers, result, npartitions=3)
    assert len(names_in(result)) > 1
    (tmp_path / f".result.overlace-{uuid.uuid4().hex}").mkdir()
    overlay_files(layers[0], layers[0], result, "difference", npartitions=2)
    assert names_in(result) == ["part-00000.parquet"] and gpd.read_parquet(result).empty
    assert names_in(tmp_path) == ["a.parquet", "b.parquet", "result"]

    (tmp_path / "link").symlink_to(result)
    for a, output in [(result, result), (tmp_path / "link", result), (result, result / "inner"), (layers[0], tmp_path)]:
        with pytest.raises(ValueError, match="would change the input"):
            overlay_files(a, layers[1], output)
    squares(result / "part-00001.parquet")
    with pytest.raises(FileExistsError, match="it holds part-00001.parquet"):
        overlay_files(*layers, result)
    assert len(names_in(result)) == 2


def test_a_failure_leaves_the_earlier_result(tmp_path, layers, monkeypatch):
    overlay_files(*layers, tmp_path / "result")
    earlier = pq.read_table(tmp_path / "result")
    monkeypatch.setattr(Overlay, "second", lambda job, tile: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        overlay_files(*layers, tmp_path / "result", "union", npartitions=2)
    assert names_in(tmp_path) == ["a.parquet", "b.parquet", "result"]
    assert pq.read_table(tmp_path / "result") == earlier


def test_another_file_system_and_threads(tmp_path, layers):
    system, root = fsspec.filesystem("memory"), f"memory://{uuid.uuid4().hex}"
    system.put_file(layers[0], f"{root}/a/key=1/0.parquet")
    with dask.config.set(scheduler="threads"):
        for count in (3, 2):
            overlay_files(f"{root}/a", layers[1], f"{root}/result", npartitions=count)
    assert [path.rpartition("/")[2] for path in system.ls(root, detail=False)] == ["a", "result"]
    result = pq.read_table(system._strip_protocol(f"{root}/result"), filesystem=system)
    assert len(result) == 7 and result.column_names == ["a_id", "key", "b_id", "geometry"]


def test_a_loop_of_links_is_refused(tmp_path):
    folder = squares(tmp_path / "parts/0.parquet").parent
    (folder / "again").symlink_to(folder)
    for dissolve in (overlace.dissolve, lambda path: overlace.dask.dissolve_files(path, tmp_path / "result")):
        with pytest.raises(ValueError, match="parts: its folders are nested over 30 deep"):
            dissolve(folder)


def test_an_error_of_the_file_system_comes_through(tmp_path, layers, monkeypatch):
    def refuse(*arguments, **keywords):
        raise PermissionError("no listing")

    monkeypatch.setattr(type(fsspec.filesystem("file")), "ls", refuse)
    with pytest.raises(PermissionError, match="no listing"):
        overlay_files(tmp_path, layers[1], tmp_path.with_name("result"))


def test_exiting_ends_a_call_of_a_daemon_thread_first(tmp_path, layers):
    script = f"""
import atexit, os, threading, time
atexit.register(lambda: print(ends, sorted(os.listdir({str(tmp_path)!r}))))
import dask, overlace.dask
dask.config.set(scheduler="sync")
ends, started, stage = [], threading.Event(), overlace.dask._files.rounds
overlace.dask._files.rounds = lambda *arguments: started.set() or time.sleep(0.5) or stage(*arguments)
def work():
    try:
        overlace.dask.overlay_files(*{[*map(str, layers)]}, {str(tmp_path / "result")!r})
    except SystemExit:
        ends.append("exit")
threading.Thread(target=work, daemon=True).start()
started.wait()
"""
    done = subprocess.run([sys.executable, "-Wignore", "-c", script], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, "['exit'] ['a.parquet', 'b.parquet']\n", "")


def test_tasks_grow_with_partitions_plus_tiles(counties):
    def tasks(count):
        frame = dask.dataframe.from_pandas(counties, npartitions=count)
        return len(dict(overlace.dask.overlay(frame, frame, "union").optimize(fuse=False).dask))

    assert tasks(24) < 4.1 * tasks(6)


def test_a_worker_is_killed_after_it_has_written(inputs, tmp_path, monkeypatch):  # noqa: F811
    class Fatal(Folder):
        def write(self, *arguments):
            written = Folder.write(self, *arguments)
            try:
                (tmp_path / "killed").touch(exist_ok=False)
            except FileExistsError:
                return written
            os.kill(os.getpid(), signal.SIGKILL)

    monkeypatch.setattr(_files, "Folder", Fatal)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster):
        assert_as_command("union", inputs(seas, lattice), 4)
    assert names_in(tmp_path) == ["a", "b", "expected.parquet", "killed", "result"]


@pytest.mark.skipif(int(pa.__version__.split(".")[0]) < 21, reason="pyarrow cannot open such files")
def test_the_crs_of_parquets_own_geometry_type_is_seen(tmp_path):
    degrees, utm = (ROOT / f"tests/fixtures/dask-crs/{name}.parquet" for name in ("degrees", "utm"))
    overlay_files(degrees, utm, tmp_path / "result")
    assert len(gpd.read_parquet(tmp_path / "result")) == 1
    overlace.dask.dissolve_files(utm, tmp_path / "result")
    assert gpd.read_parquet(tmp_path / "result").crs == overlace.dissolve(utm).crs is not None


def test_an_epoch_is_kept_or_told_of(tmp_path):
    a, b = (dated(tmp_path / f"{epoch}.parquet", boxes((0, 1)), epoch) for epoch in (2021.5, 2010))
    for other in (b, dated(tmp_path / "moved.parquet", boxes((0, 1)).to_crs(4326), 2010)):
        with pytest.warns(UserWarning, match="of the epoch 2010, and were not moved to 2021.5"):
            overlay_files(a, other, tmp_path / "result")
        assert epoch_of(pq.read_schema(tmp_path / "result/part-00000.parquet")) == 2021.5


def in_files(folder, *cells):
    for number, cell in enumerate(cells):
        squares(folder / f"{number}.parquet", 1, start=9 * number, a_id=[number], people=[cell])
    return folder


@pytest.mark.parametrize(
    ("cells", "total"), [(["1,200", "NA", "2,5", "NA"], 3.7), (["1,200", "NA", "1,000,000", "NA"], 1_001_200)]
)
def test_all_files_get_one_decimal_mark(tmp_path, cells, total):
    parts, zones = in_files(tmp_path / "parts", *cells), squares(tmp_path / "zones.parquet", 30, b_id=range(30))
    with pytest.warns(UserWarning) as told:
        result = assert_as_command("dissolve", [parts], 4, overlace.dask.dissolve_files, sum="people")
    assert result["people"].tolist() == [total]
    assert sum('was read as numbers, such as "1,200"' in str(own.message) for own in told) == 1
    assert sum('2 cells such as "NA" became null (first: row 1)' in str(own.message) for own in told) == 1
    assert_as_command("union", [parts, zones], 4, apportion="people")
    assert_as_command("summarize", [zones, parts], 4, overlace.dask.summarize_files, sum="people", share="people")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["1.5", "2,5"], 'feature 1: .* another decimal mark than "1.5" in feature 0'),
        (["50%", "0.5"], "feature 1: .* another unit"),
        (["7", "1,200"], 'feature 1: .*`decimal_mark="point"` reads it as 1200'),
    ],
)
def test_files_whose_numbers_disagree_are_refused(tmp_path, cells, cause):
    with pytest.raises(ValueError, match=cause):
        overlace.dask.dissolve_files(in_files(tmp_path / "parts", *cells), tmp_path / "result", sum="people")


def test_the_decimal_mark_and_the_ellipsoid_may_be_asked_for(tmp_path):
    paths = [tmp_path / "a.parquet", tmp_path / "b.parquet"]
    for path, top in zip(paths, (70, 35), strict=True):
        frame = gpd.GeoDataFrame({"people": ["1,200"]}, geometry=[shapely.box(0, 0, 10, top)], crs=4326)
        frame.to_crs(3857).to_parquet(path)
    options = {"apportion": "people", "decimal_mark": "comma", "geodesic": True}
    overlay_files(*paths, tmp_path / "result", npartitions=3, **options)
    expected = overlace.overlay(*paths, **options)["people_1"].tolist()
    assert gpd.read_parquet(tmp_path / "result")["people_1"].tolist() == pytest.approx(expected)
    assert 0.7 < expected[0] < 0.8
