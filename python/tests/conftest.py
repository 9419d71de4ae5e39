import re
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from packaging.version import Version

DATA = Path(__file__).parents[2] / "data"

#: These compare with GeoPandas where it has itself changed. We follow the newer version, whichever is installed.
CHANGED_IN_GEOPANDAS = [
    r"test_classes_and_attrs",  # It could not clip a subclass of GeoSeries.
    r"test_columns_of_any_dtype.identity",  # It made floats of the first layer's integers.
    r"test_dissolve_aggregates.(rows1|rows0-arguments4)",  # Empty frames lost their dtypes; there was no `grid_size`.
    r"test_the_same_warnings.first2",  # An empty layer was an IndexError.
    r"(test_overlay_of_any_two_types|test_real_layers).(intersection|union|identity)",  # Pairs had another order.
]


def pytest_collection_modifyitems(items):
    if Version(gpd.__version__) < Version("1.2") or Version(pd.__version__) < Version("2.2"):
        for item in items:
            if any(re.match(pattern, item.name) for pattern in CHANGED_IN_GEOPANDAS):
                item.add_marker(pytest.mark.skip("GeoPandas has changed here since"))


@pytest.fixture(scope="session")
def counties():
    return gpd.read_file(DATA / "counties.geojson")


@pytest.fixture(scope="session")
def zones():
    return gpd.read_file(DATA / "zones.geojson")


@pytest.fixture(params=["intersection", "union", "identity", "symmetric_difference", "difference"])
def how(request):
    return request.param
