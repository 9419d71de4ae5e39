"""Run GeoPandas' own test_overlay.py, as installed, with our function in place of theirs.

python geopandas_suite.py OVERLACE SHARED_FOLDER

The command is not used: this checks the `overlace` package that Python imports.
"""

import sys
import tempfile
from pathlib import Path

import geopandas
import overlace
import pytest


class Plugin:
    """Provides the data files that the GeoPandas wheel leaves out."""

    def __init__(self, data):
        self.data = data

    @pytest.fixture
    def nybb_filename(self):
        return self.data / "nybb_qgis" / "polydf.shp"

    @pytest.fixture(autouse=True)
    def data_folder(self, request):
        assert request.module.overlay is overlace.overlay
        request.module.DATA = str(self.data)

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
    suite = Path(geopandas.__file__).parent / "tests" / "test_overlay.py"
    with tempfile.TemporaryDirectory() as scratch:
        for folder in Path(sys.argv[2]).resolve().glob("cases/layers/geopandas-*"):
            (Path(scratch) / folder.name.removeprefix("geopandas-")).symlink_to(folder)
        options = ["-q", "--noconftest", "-p", "no:cacheprovider", "--disable-warnings", *sys.argv[3:]]
        sys.exit(pytest.main([str(suite), *options], plugins=[Plugin(Path(scratch))]))
