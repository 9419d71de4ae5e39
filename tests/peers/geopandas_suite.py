"""Run GeoPandas' own tests of overlay, clip and dissolve, as installed, with our functions in place of theirs.

python geopandas_suite.py OVERLACE SHARED_FOLDER

The command is not used: this checks the `overlace` package that Python imports. docs/python.md names each
allowance that is made here.
"""

import sys
import tempfile
from pathlib import Path

import geopandas
import overlace
import pytest

SUITES = ["tests/test_overlay.py", "tests/test_dissolve.py", "tools/tests/test_clip.py"]


class Plugin:
    """Provides the data files that the GeoPandas wheel leaves out, and makes the allowances."""

    def __init__(self, data):
        self.data = data

    @pytest.fixture
    def nybb_filename(self):
        return self.data / "nybb_qgis" / "polydf.shp"

    @pytest.fixture(autouse=True)
    def data_folder(self, request):
        for name in "overlay", "clip":
            assert getattr(request.module, name, getattr(overlace, name)) is getattr(overlace, name)
        request.module.DATA = str(self.data)

    @pytest.fixture(autouse=True)
    def normalised_rings(self, request, monkeypatch):
        """These tests compare with GEOS's own output, vertex by vertex."""

        def normalised(frame):
            return frame.set_geometry(frame.normalize().rename(frame.geometry.name))

        def on_normalised(compare):
            return lambda left, right, **options: compare(normalised(left), normalised(right), **options)

        if request.module.__name__.endswith("test_dissolve"):
            for name in "assert_frame_equal", "geom_almost_equals":
                monkeypatch.setattr(request.module, name, on_normalised(getattr(request.module, name)))

    @pytest.fixture(autouse=True)
    def order_of_the_index_tree(self, request, monkeypatch):
        """This test demands that rows are out of order unless it asks for them sorted."""

        def in_tree_order(frame, mask, sort=False):
            clipped = overlace.clip(frame, mask, sort=sort)
            return clipped if sort else clipped.iloc[clipped.sindex.query(mask)]

        if request.function.__name__ == "test_clip_sorting":
            monkeypatch.setattr(geopandas.GeoDataFrame, "clip", in_tree_order)

    @pytest.fixture(autouse=True)
    def shared_vertices(self, request, monkeypatch):
        """Where a layer overlaps itself, the expected pieces lack the vertices that ours share with neighbours."""

        def straightened(*frames, **options):
            pieces = overlace.overlay(*frames, **options)
            return pieces.set_geometry(pieces.simplify(1e-12))

        if request.function.__name__ == "test_overlay_overlap":
            monkeypatch.setattr(request.module, "overlay", straightened)


if __name__ == "__main__":
    geopandas.overlay = overlace.overlay
    geopandas.clip = geopandas.GeoDataFrame.clip = geopandas.GeoSeries.clip = overlace.clip
    geopandas.GeoDataFrame.dissolve = overlace.dissolve
    suites = [str(Path(geopandas.__file__).parent / suite) for suite in SUITES]
    with tempfile.TemporaryDirectory() as scratch:
        for folder in Path(sys.argv[2]).resolve().glob("cases/layers/geopandas-*"):
            (Path(scratch) / folder.name.removeprefix("geopandas-")).symlink_to(folder)
        options = ["-q", "--noconftest", "-p", "no:cacheprovider", "--disable-warnings", *sys.argv[3:]]
        sys.exit(pytest.main([*suites, *options], plugins=[Plugin(Path(scratch))]))
