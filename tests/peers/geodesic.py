"""`--geodesic` and the notice on distortion, beside pyproj, over a sample of projections and the world maps.

The oracle cuts each edge into many on the map, and adds up the geodesics between their ends.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from harness import main
from pyproj.database import query_crs_info

WGS84 = pyproj.Geod(ellps="WGS84")
EVERY = 97
#: Polar, mirrored and world maps, each with a box that holds a pole, a seam or most of the globe.
HARD = {
    "EPSG:3031": (-2e6, -1e6, 3e6, 2e6),
    "EPSG:3413": (-3e3, -2e3, 4e3, 5e3),
    "EPSG:6931": (-4e6, -4e6, 5e6, 3e6),
    "EPSG:32633": (0, 9e6, 1e6, 1.1e7),
    "EPSG:3857": (1.9e7, -8e6, 2.3e7, 1.5e7),
    "EPSG:3832": (-9e6, -5e6, 9e6, 5e6),
    "EPSG:8857": (-9e6, -6e6, 9e6, 6e6),
    "ESRI:54009": (-9e6, -6e6, 9e6, 6e6),
    "EPSG:5513": (1.0e6, 5e5, 1.2e6, 8e5),
    "EPSG:2053": (-1e5, 2.8e6, 1e5, 3e6),
    "EPSG:2056": (2.6e6, 1.2e6, 2.61e6, 1.21e6),
    "EPSG:2263": (9e5, 1e5, 1.1e6, 3e5),
}


def true_size(geometry, crs):
    """Richardson's step takes out the error that falls with the square of the number of cuts."""
    back = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    degrees = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)
    corners, geod = shapely.get_coordinates(geometry), crs.get_geod() if crs.get_geod().f else WGS84

    def size(cuts):
        steps = np.arange((len(corners) - 1) * cuts + 1) / cuts
        x, y = (np.interp(steps, np.arange(len(corners)), corners[:, axis]) for axis in (0, 1))
        lon, lat = (degrees * angles for angles in back.transform(x, y))
        return abs(geod.polygon_area_perimeter(lon, lat)[0]) if geometry.area else geod.line_length(lon, lat)

    cuts = int(np.clip(geometry.length / 2000, 1, 2000))
    return (4 * size(2 * cuts) - size(cuts)) / 3


def compare(harness, code, box):
    crs, rng = pyproj.CRS(code), np.random.default_rng(0)
    low, high = np.array(box[:2]), np.array(box[2:])
    small = low + (high - low) * 0.6 + rng.uniform(0, min(2000, *(high - low) / 3), (3, 2))
    corners = [low + (high - low) * rng.uniform(0, 1, (3, 2)), small]
    polygons = [shapely.box(*box), *map(shapely.Polygon, corners)]
    for shapes in polygons, [*map(shapely.LineString, corners)]:
        path = harness.folder() / "a.parquet"
        gpd.GeoDataFrame(geometry=shapes, crs=crs).to_parquet(path)
        table = path.with_name("table.csv")
        harness.run("overlaps", path, path, "--geodesic", "-o", table)
        found = pd.read_csv(table).query("row_1 == row_2")["size"].to_numpy()
        expected = np.array([true_size(shape, crs) for shape in shapes])
        errors.append(np.abs(found / expected - 1).max())
        assert errors[-1] < 1e-6, (found, expected)

        metres = crs.axis_info[0].unit_conversion_factor
        planar = np.array([shape.area * metres**2 or shape.length * metres for shape in shapes])
        is_told = "distorts" in harness.run("overlaps", path, path, "-o", table).stderr
        assert is_told or np.abs(planar / expected - 1).max() <= 0.01, "a distortion has no notice"


def hard_maps(harness):
    for code, box in HARD.items():
        with harness.case(code):
            compare(harness, code, box)


def registry(harness):
    for info in query_crs_info("EPSG", "PROJECTED_CRS")[::EVERY]:
        code, (west, south, east, north) = f"EPSG:{info.code}", info.area_of_use.bounds
        crs = pyproj.CRS(code)
        lon, lat = west + (east - west) % 360 / 2, np.clip((south + north) / 2, -80, 80)
        try:
            x, y = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(lon, lat)
        except pyproj.exceptions.ProjError:
            continue
        with harness.case(code):
            try:
                compare(harness, code, (x - 9e4, y - 7e4, x + 8e4, y + 9e4))
            except AssertionError as error:
                if "cannot be measured on the ellipsoid" not in str(error):
                    raise
                print(f"refused {code}")
    print(f"the largest error is {max(errors):.1e} of a size")


errors = []

if __name__ == "__main__":
    main(hard_maps, registry)
