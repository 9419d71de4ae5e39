"""Compare sizes in longitude and latitude with a quadrature in 200 bits, and with pyproj on densified shapes.

python sizes.py OVERLACE SHARED_FOLDER

Set SIZE_CASES for more cases. Each feature is a random shape and a yardstick, and their shares give its size.
"""

import json
import os
import random
from itertools import pairwise

import gmpy2
import numpy as np
import pyproj
import shapely
from gmpy2 import mpfr
from harness import main

gmpy2.get_context().precision = 200
CASES = int(os.environ.get("SIZE_CASES", "40"))
RADIUS, FLATTENING = mpfr(6378137), 1 / mpfr("298.257223563")
E2 = FLATTENING * (2 - FLATTENING)
E = gmpy2.sqrt(E2)
DEGREE = gmpy2.const_pi() / 180
GEOD = pyproj.Geod(ellps="WGS84")


def tanh_sinh(step):
    """Nodes on 0..1 with their weights. They crowd at the ends, which is where an edge can be near a pole."""
    for t in (step * k for k in range(-int(4 / step), int(4 / step) + 1)):
        yield (1 + gmpy2.tanh(gmpy2.sinh(t))) / 2, step * gmpy2.cosh(t) / gmpy2.cosh(gmpy2.sinh(t)) ** 2 / 2


NODES = list(tanh_sinh(mpfr(1) / 32))


def integral(path, integrand):
    total = 0
    for (x, y), (x2, y2) in pairwise([(mpfr(x) * DEGREE, mpfr(y) * DEGREE) for x, y in path.coords]):
        total += sum(weight * integrand(gmpy2.sin(y + t * (y2 - y)), x2 - x, y2 - y) for t, weight in NODES)
    return abs(total)


def zone(sine, east, _):
    return east * RADIUS**2 * (1 - E2) / 2 * (sine / (1 - E2 * sine**2) + gmpy2.atanh(E * sine) / E)


def speed(sine, east, north):
    w2 = 1 - E2 * sine**2
    return RADIUS * gmpy2.sqrt(east**2 * (1 - sine**2) / w2 + (north * (1 - E2)) ** 2 / w2**3)


def true_size(shape):
    return integral(shape.exterior, zone) if shape.area else integral(shape, speed)


def pyproj_size(shape):
    dense = shapely.segmentize(shape, shape.length / 20_000)
    if not shape.area:
        return GEOD.geometry_length(dense)
    return GEOD.geometry_area_perimeter(shapely.orient_polygons(dense))[0] % (2 * float(zone(1, 360 * DEGREE, 0)))


def random_corners(rng):
    """From a millimetre to the whole globe in each direction, and often at a pole or close to one."""
    width, height = (full * min(1, 10 ** rng.uniform(-10.5, 0.5)) for full in (360, 180))
    if rng.random() < 0.5:
        width = min(360, height * rng.uniform(0.5, 4))
    room = 180 - height
    gap = rng.choice([0, room * 10 ** rng.uniform(-9, 0), rng.uniform(0, room), rng.uniform(0, room)])
    west, top, sign = rng.uniform(-180, 180 - width), 90 - gap, rng.choice([-1, 1])
    corners = [(0, 1), (1, rng.uniform(0.5, 1)), (rng.random(), 0)]
    return [(west + width * x, sign * max(-90, top - height * y)) for x, y in corners]


def measured(harness, shape, yardstick):
    folder = harness.folder()
    for name, geometry in ("a", shapely.GeometryCollection([shape, yardstick])), ("b", shapely.box(299, -9, 309, 9)):
        feature = {"type": "Feature", "properties": {name: 1}, "geometry": geometry.__geo_interface__}
        crs = {"type": "name", "properties": {"name": "EPSG:4326"}}
        (folder / f"{name}.json").write_text(
            json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})
        )
    harness.run("identity", folder / "a.json", folder / "b.json", "--apportion", "a", "-o", folder / "out.json")
    inside, outside = (row["properties"]["a"] for row in json.loads((folder / "out.json").read_text())["features"])
    # Without the rest, the whole is measured another way.
    harness.run("difference", folder / "a.json", folder / "b.json", "--apportion", "a", "-o", folder / "out.json")
    (alone,) = (row["properties"]["a"] for row in json.loads((folder / "out.json").read_text())["features"])
    assert abs(alone / outside - 1) < 1e-12
    return outside / inside * true_size(yardstick)


def sizes(harness):
    rng, worst = random.Random(1), {}
    for case in range(CASES):
        corners = random_corners(rng)
        for kind in shapely.Polygon, shapely.LineString:
            with harness.case(f"{kind.__name__} {case} {corners}"):
                shape = kind(corners)
                size = measured(harness, shape, kind([(300, 0), (301, 0), (301, 1)]))
                errors = {"quadrature": (abs(size / true_size(shape) - 1), 1e-12)}
                # On smaller shapes, pyproj's own rounding shows.
                if np.ptp(corners, axis=0).min() > 0.1:
                    errors["pyproj"] = abs(size / pyproj_size(shape) - 1), 1e-4
                for oracle, (error, limit) in errors.items():
                    worst[kind.__name__, oracle] = max(worst.get((kind.__name__, oracle), 0), float(error))
                    assert error < limit, f"off from {oracle} by {float(error):.1e}"
    for (kind, oracle), error in worst.items():
        print(f"{kind} against {oracle}: at most {error:.1e}")


if __name__ == "__main__":
    main(sizes)
