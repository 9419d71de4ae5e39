from pathlib import Path

import geopandas as gpd
import pytest

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture(scope="session")
def counties():
    return gpd.read_file(DATA / "counties.geojson")


@pytest.fixture(scope="session")
def zones():
    return gpd.read_file(DATA / "zones.geojson")


@pytest.fixture(params=["intersection", "union", "identity", "symmetric_difference", "difference"])
def how(request):
    return request.param
