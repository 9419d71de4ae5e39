"""The rows of a single process, on a real cluster. OVERLACE_WORKLOAD names a folder of larger layers to use."""

import os
import signal
from collections import Counter
from pathlib import Path

import dask
import dask_geopandas
import geopandas as gpd
import numpy as np
import overlace
import overlace.dask
import pandas as pd
import pytest
import shapely
from distributed import Client, LocalCluster
from overlace.dask import _shuffle
from overlace.dask._features import Features
from overlace.dask._jobs.overlay import Overlay


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(scope="module")
def layers(counties, zones):
    if folder := os.environ.get("OVERLACE_WORKLOAD"):
        return [gpd.read_parquet(Path(folder) / f"{side}.parquet") for side in "ab"]
    shuffled = [frame.sample(frac=1, random_state=0).reset_index(drop=True) for frame in (counties, zones)]
    return [frame.assign(**{f"{side}_id": frame.index}) for frame, side in zip(shuffled, "ab", strict=True)]


def partitioned(frames, count):
    with dask.config.set({"dataframe.convert-string": False}):
        return [dask_geopandas.from_geopandas(frame, npartitions=count) for frame in frames]


def assert_same_rows(result, expected):
    keys = [key for key in ("a_id", "b_id") if key in expected]
    result, expected = (frame.sort_values(keys, ignore_index=True) for frame in (result, expected))
    pd.testing.assert_frame_equal(result.drop(columns="geometry"), expected.drop(columns="geometry"), check_dtype=False)
    for measure in (shapely.area, shapely.length):
        np.testing.assert_allclose(
            measure(result.geometry.array), measure(expected.geometry.array), rtol=1e-9, atol=1e-13
        )
    assert result.is_valid.all()
    assert result.crs == expected.crs


@pytest.mark.parametrize("count", [1, 9])
def test_every_operation(client, layers, how, count):
    lazy = overlace.dask.overlay(*partitioned(layers, count), how=how)
    assert isinstance(lazy, dask_geopandas.GeoDataFrame)
    result = lazy.compute(scheduler=client)
    assert result.dtypes.to_dict() == lazy.dtypes.to_dict()
    assert_same_rows(result, overlace.overlay(*layers, how=how, keep_geom_type=True))


def test_apportion(layers):
    lazy = overlace.dask.overlay(*partitioned(layers, 2), how="union", npartitions=6, apportion="land_m2")
    expected = overlace.overlay(*layers, how="union", keep_geom_type=True, apportion="land_m2")
    assert_same_rows(lazy.compute(scheduler="sync"), expected)


def test_a_parcel_counts_once_and_one_that_is_lost_is_an_error():
    features = Features(None, pd.DataFrame({"value": [1, 2]}), target=np.zeros(2, int))
    posts = pd.concat([_shuffle.post(0, {"own": features}, 1, False)] * 2)
    assert len(_shuffle.received(posts, Counter([0]), 0)["own"]) == 2
    with pytest.raises(RuntimeError, match="1 of its 2 parcels"):
        _shuffle.received(posts, Counter([0, 0]), 0)


def end_this_worker_once(partition, marker):
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return partition
    os.kill(os.getpid(), signal.SIGKILL)


def test_a_worker_ends_mid_run(client, layers, tmp_path):
    """It ends after its first tile, while it holds features that other tiles need."""
    lazy = overlace.dask.overlay(*partitioned(layers, 4), how="union")
    client.upload_file(__file__)
    result = lazy.map_partitions(end_this_worker_once, tmp_path / "ended", meta=lazy._meta).compute(scheduler=client)
    assert (tmp_path / "ended").exists()
    assert_same_rows(result, overlace.overlay(*layers, how="union", keep_geom_type=True))


@pytest.mark.parametrize("keep_geom_type", [True, False])
@pytest.mark.parametrize("swapped", [False, True])
def test_empty_partitions_and_a_feature_that_spans_all(how, swapped, keep_geom_type):
    x, y = np.divmod(np.arange(36), 6)
    cells = gpd.GeoDataFrame(
        {"a_id": np.arange(36), "kind": pd.Categorical(x % 2)}, geometry=shapely.box(x, y, x + 1, y + 1)
    )
    others = gpd.GeoDataFrame(
        {"b_id": [0, 1, 2]}, geometry=[shapely.Point(3, 3).buffer(3.5), None, shapely.box(1, 1, 3, 2)]
    )
    lazy_cells, lazy_others = partitioned([cells, others], 6)
    order = slice(None, None, -1 if swapped else 1)
    lazy = overlace.dask.overlay(
        *[lazy_cells[lazy_cells.a_id > 12], lazy_others][order], how, keep_geom_type, npartitions=9
    )
    expected = overlace.overlay(*[cells[cells.a_id > 12], others][order], how, keep_geom_type)
    assert_same_rows(lazy.compute(scheduler="sync"), expected)


def test_it_is_lazy_and_no_task_gets_a_whole_layer(layers, monkeypatch):
    sizes, first = [], Overlay.first

    def counting(job, tile):
        sizes.append(len(tile.layers[1]))
        return first(job, tile)

    monkeypatch.setattr(Overlay, "first", counting)
    lazy = overlace.dask.overlay(*partitioned(layers, 8), how="union")
    assert not sizes
    lazy.compute(scheduler="sync")
    assert len(sizes) == 8
    assert max(sizes) < len(layers[1])


@pytest.mark.filterwarnings("ignore:a partition")
def test_a_point_with_no_place_is_left_out():
    points = gpd.GeoDataFrame({"id": [0, 1]}, geometry=gpd.points_from_xy([np.nan, 1], [np.nan, 1]))
    square = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 2, 2)])
    assert overlace.dask.overlay(points, square).compute()["id"].tolist() == [1]


def test_objects_do_not_become_text_and_lost_digits_are_told():
    first = gpd.GeoDataFrame({"flag": [False], "list": [[1, 2]], "id": [2**53 + 1]}, geometry=[shapely.box(0, 0, 2, 2)])
    second = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)])
    with pytest.warns(UserWarning, match="'id' became floats"):
        pieces = overlace.dask.overlay(first, second, how="union").compute(scheduler="synchronous")
    assert (pieces["flag"].tolist(), pieces["list"].tolist()) == ([False] * 2, [[1, 2]] * 2)
