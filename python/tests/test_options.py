"""Our own keywords, and how the engine lives in a Python process."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import geopandas as gpd
import numpy as np
import overlace
import pytest
import shapely
from overlace import _arrays, _engine, _native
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
    """Three layers take one sweep, with some 50 million crossings. Only a cancelled run does not fill the memory."""
    ends = np.random.default_rng(0).random((20_000, 2, 2))
    layer = _arrays.flatten(np.asarray(gpd.GeoSeries(shapely.linestrings(ends))), "lines")
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        _native.overlay([layer] * 3, "union", _engine.Settings())
    assert caught.traceback[-1].name == "test_another_thread_runs_and_ctrl_c_stops_the_engine"


def test_the_command_needs_no_geopandas():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "overlace", "--version"], capture_output=True, text=True
    )
    assert run.stdout.startswith("overlace ")
    assert "geopandas" not in run.stderr
