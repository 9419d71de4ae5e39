"""Our own keywords, and how the engine lives in a Python process."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
from decimal import Decimal

import geopandas as gpd
import numpy as np
import overlace
import pandas as pd
import pytest
import shapely
from overlace import _arrays, _engine, _guard, _native
from test_drop_in import boxes

A = boxes((0, 4), (4, 8), people=[100, 30])
B = boxes((3.9, 9), people=[51], soil=["clay"])


@pytest.mark.parametrize(
    ("options", "areas"),
    [({}, [0.1, 4, 3.9, 1]), ({"grid_size": 1}, [4, 4, 1]), ({"snap": 0.2}, [4, 4, 1]), ({"min_area": 0.5}, [4, 4, 1])],
)
def test_tolerances(options, areas):
    assert overlace.overlay(A, B, "union", True, **options).area.tolist() == pytest.approx(areas)


def test_suffixes_never_take_the_name_of_another_column():
    with pytest.raises(ValueError, match="duplicate columns"):
        overlace.overlay(A.assign(people_1=0), B, keep_geom_type=True)


def test_dissolve_takes_a_method():
    assert overlace.dissolve(A, method="coverage").area.tolist() == [8]


def test_apportion():
    pieces = overlace.overlay(A, B, "union", True, apportion="people")
    np.testing.assert_allclose(pieces[["people_1", "people_2"]], [[2.5, 1], [30, 40], [97.5, np.nan], [np.nan, 10]])


def test_update():
    pieces = overlace.overlay(A, B, "update", True)
    assert pieces["people"].tolist() == [100, 51]
    assert pieces["people"].dtype == np.int64
    assert pieces.area.tolist() == pytest.approx([3.9, 5.1])


def test_faces():
    faces = overlace.overlay(A, B, "identity", rows="faces")
    assert faces.drop(columns="geometry").values.tolist() == [[[0], 1, [], 0], [[0], 1, [0], 1], [[1], 1, [0], 1]]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"apportion": ["cows"]}, KeyError, "only .'people', 'soil'."),
        ({"apportion": ["soil"]}, TypeError, "not a number"),
        ({"grid_size": -1}, ValueError, "grid size"),
        ({"threads": -1}, ValueError, "threads"),
        ({"rows": "cells"}, ValueError, "rows"),
    ],
)
def test_bad_options(options, error, words):
    with pytest.raises(error, match=words):
        overlace.overlay(A, B, **options)


def test_a_bad_coordinate_names_its_feature():
    with pytest.raises(ValueError, match="df2: feature 1: coordinate"):
        overlace.overlay(A, boxes((0, 1), (0, np.inf)))


def test_z_is_dropped_with_a_warning():
    with pytest.warns(UserWarning, match="Z and M values of df1"):
        assert not overlace.overlay(A.set_geometry(A.force_3d()), B).has_z.any()


@pytest.mark.parametrize("switch", [gc.disable, gc.enable])
def test_the_garbage_collector_is_left_as_it_was(switch):
    switch()
    overlace.overlay(A, B, keep_geom_type=True)
    assert gc.isenabled() == (switch is gc.enable)


def count_pieces():
    return len(overlace.overlay(A, B, "union", True))


def test_after_a_fork():
    assert count_pieces() == 4
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(count_pieces).get(timeout=60) == 4


def test_another_thread_runs_and_ctrl_c_stops_the_engine():
    """The answer has some 50 million crossings. Only a cancelled run does not fill the memory."""
    # A shell starts its background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    ends = np.random.default_rng(0).random((20_000, 2, 2))
    lines = shapely.linestrings(ends)
    layer = _engine.Frame("lines", None, _arrays.flatten(lines, shapely.get_type_id(lines)).layer, [])
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        _native.run(_engine.Request("union"), [layer] * 3, _engine.Settings())
    assert caught.traceback[-1].name == "test_another_thread_runs_and_ctrl_c_stops_the_engine"


def test_the_command_needs_no_geopandas():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "overlace", "--version"], capture_output=True, text=True
    )
    assert run.stdout.startswith("overlace ")
    assert "geopandas" not in run.stderr


def test_text_is_read_as_numbers():
    frame = A.assign(people=["1,200", "3,000"])
    with pytest.raises(ValueError, match='df1: feature 0: .*`decimal_mark="comma"` as 1.2'):
        overlace.overlay(frame, B[["geometry"]], apportion="people")
    with pytest.warns(UserWarning, match='the text of "people" was read as numbers'):
        pieces = overlace.overlay(frame, B[["geometry"]], apportion="people", decimal_mark="point")
    assert pieces["people"].tolist() == pytest.approx([30, 3000])


@pytest.mark.parametrize(
    ("values", "dtype", "result"),
    [([100, None], "Int64", "Float64"), ([100, None], "float32", "float64"), ([Decimal(100), None], object, "float64")],
)
def test_apportioned_columns_keep_their_missing_values(values, dtype, result):
    frame = A.assign(people=pd.Series(values, dtype=dtype))
    people = overlace.overlay(frame, boxes((2, 9)), apportion="people")["people"]
    pd.testing.assert_series_equal(people, pd.Series([50, None], dtype=result, name="people"))


def test_a_column_may_be_numbers_and_categories():
    result = overlace.summarize(boxes((0, 8)), A, sum="people", largest="people", share="people")
    added = result[["people_sum", "people_largest", "people_30", "people_100"]]
    assert added.to_numpy().tolist() == [[130, 100, 0.5, 0.5]]


def test_geodesic_measures_a_projected_frame_on_the_ellipsoid():
    region = gpd.GeoDataFrame({"people": [1000]}, geometry=[shapely.box(0, 0, 10, 70)], crs=4326).to_crs(3857)
    south = gpd.GeoSeries([shapely.box(0, 0, 10, 35), shapely.box(0, 35, 10, 70)], crs=4326)
    areas = south.to_crs(6933).area
    with pytest.warns(UserWarning, match="distorts shares .* `geodesic=True` measures"):
        overlace.summarize(south.to_crs(3857), region, sum="people")
    result = overlace.summarize(south.to_crs(3857), region, sum="people", geodesic=True)
    np.testing.assert_allclose(result["people_sum"], 1000 * areas / areas.sum())


@pytest.mark.parametrize("limit", ["", "resource.setrlimit(resource.RLIMIT_AS, (1 << 40,) * 2)"])
def test_exiting_ends_the_calls_of_daemon_threads_first(limit):
    """A thread that Python kills within a call may abort the process. So none may be in one when the exit goes on."""
    script = f"""
import atexit, resource, threading, time
{limit}
atexit.register(lambda: print([thread.join(5) or thread.is_alive() for thread in threads]))
import geopandas, numpy, shapely
from overlace import polygonize
lines = geopandas.GeoSeries(shapely.linestrings(numpy.random.default_rng(0).random((3000, 2, 2))))
def work(layer):
    while True:
        polygonize(layer)
layers = [lines, lines[:2], lines[:2].to_frame("geometry").to_arrow()]
threads = [threading.Thread(target=work, args=[layer], daemon=True) for layer in layers]
for thread in threads:
    thread.start()
time.sleep(0.3)
"""
    done = subprocess.run([sys.executable, "-Wignore", "-c", script], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, "[False, False, False]\n", "")


def test_ctrl_c_needs_no_interruptible_wait(monkeypatch):
    """On Windows, a signal is seen only once a wait has ended."""
    timeouts, wait = [], threading.Condition.wait

    def noting(condition, timeout=None):
        if any(frame.filename.endswith("_base.py") for frame in traceback.extract_stack(limit=3)):
            timeouts.append(timeout)
        return wait(condition, timeout)

    monkeypatch.setattr(_native, "allocations_can_fail", lambda: True)
    monkeypatch.setattr(threading.Condition, "wait", noting)
    assert _guard.guarded(lambda: time.sleep(0.2) or "done")() == "done"
    assert timeouts and None not in timeouts
