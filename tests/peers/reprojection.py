"""Compares reprojection with pyproj, from EPSG codes and from Esri's .prj texts."""

import json

import geopandas
import numpy
import shapely
from harness import main
from pyproj import CRS, Transformer

CENTIMETRE = 0.01
PROJECTED = [32631, 32755, 26918, 3857, 5070, 2154, 3035, 2263, 2227, 26986, 3577, 31467, 27700, 28992, 2056, 3031]
# Source, target, and the accuracy in metres of the datum shift between them.
SHIFTS = [(27700, 4326, 2), (28992, 3035, 1), (31467, 25832, 3), (2154, 3857, 1)]


def sample(crs):
    """Points across the area of use of a system, in that system."""
    west, south, east, north = crs.area_of_use.bounds
    steps = numpy.linspace(0.1, 0.9, 5)
    grid = numpy.meshgrid(west + steps * (east - west), south + steps * (north - south))
    to_system = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
    return numpy.column_stack(to_system.transform(grid[0].ravel(), grid[1].ravel()))


def write(path, points, crs):
    """A tiny triangle at each point, with its lowest-left corner there. GDAL gives a Shapefile Esri's text."""
    size = 1e-5 if crs.is_geographic else 1
    shapes = shapely.polygons(points[:, None] + size * numpy.array([(0, 0), (2, 1), (1, 2)]))
    frame = geopandas.GeoDataFrame({"n": range(len(shapes))}, geometry=shapes, crs=crs)
    frame.to_file(path)
    return frame


def reproject(harness, points, source, target, extension):
    """Returns the largest distance in metres from pyproj's result, and the notices."""
    folder = harness.folder()
    frame = write(folder / f"source.{extension}", points, source)
    write(folder / f"target.{extension}", points[:0], target)
    done = harness.run("union", folder / f"target.{extension}", folder / f"source.{extension}", "-o", "-")
    found = [shapely.geometry.shape(feature["geometry"]) for feature in json.loads(done.stdout)["features"]]
    metres = 111_000 if target.is_geographic else target.axis_info[0].unit_conversion_factor
    return metres * shapely.hausdorff_distance(found, frame.to_crs(target).geometry.array).max(), done.stderr


def projections(harness):
    worst = 0
    for code in PROJECTED:
        crs, base = CRS(code), CRS(code).geodetic_crs
        points = sample(crs)
        degrees = numpy.column_stack(Transformer.from_crs(crs, base, always_xy=True).transform(*points.T))
        for extension in ("gpkg", "shp"):
            for given, source, target in ((points, crs, base), (degrees, base, crs)):
                with harness.case(f"{source.name} to {target.name} in {extension}"):
                    error, notices = reproject(harness, given, source, target, extension)
                    assert error < CENTIMETRE, error
                    assert "reprojected" in notices and "datum shift" not in notices, notices
                    worst = max(worst, error)
        with harness.case(f"Esri's spelling of EPSG:{code}"):
            folder = harness.folder()
            write(folder / "a.shp", points, crs)
            write(folder / "b.gpkg", points, crs)
            notices = harness.run("union", folder / "a.shp", folder / "b.gpkg", "-o", "-").stderr
            assert "notice" not in notices, notices
    print(f"largest distance from pyproj: {worst:.1e} m")


def datum_shifts(harness):
    for source, target, accuracy in SHIFTS:
        with harness.case(f"EPSG:{source} to EPSG:{target}"):
            error, notices = reproject(harness, sample(CRS(source))[12:13], CRS(source), CRS(target), "shp")
            assert error < 2 * accuracy, (error, notices)
            assert "accurate to about" in notices, notices


if __name__ == "__main__":
    main(projections, datum_shifts)
