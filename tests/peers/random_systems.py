"""Overlays random layers across random pairs of systems, and asks pyproj which points lie in which features."""

import json
import os

import numpy
import shapely
from harness import main
from pyproj import CRS, Geod, Transformer

EARTH = Geod(ellps="WGS84")
SEEDS = range(int(os.environ.get("SEEDS", "24")))
# The stated tolerance of a reprojected edge, in metres.
TOLERANCE = 0.1
# A step of more metres than this goes from one side of the map to the other.
SEAM_LEAP = 5e6
WORLD = ["EPSG:4326", "EPSG:6933", "EPSG:8857", "EPSG:8859", "ESRI:54009", "ESRI:54008", "ESRI:54030"]
# A centre, a radius in kilometres, and the systems for that region. All have the datum of WGS 84, or one without a
# shift from it, so that the points can lie close to the edges.
REGIONS = [
    ((0, 90), 2500, ["EPSG:4326", "EPSG:3413", "EPSG:3995", "EPSG:3571", "EPSG:32661", "EPSG:6931", "EPSG:32633"]),
    ((0, -90), 2500, ["EPSG:4326", "EPSG:3031", "EPSG:3976", "EPSG:6932", "ESRI:102019", "EPSG:8857"]),
    ((180, -17), 1200, [*WORLD, "EPSG:32760", "EPSG:32701", "EPSG:3832", "EPSG:3857"]),
    ((-178, 62), 1200, [*WORLD, "EPSG:32601", "EPSG:3413", "EPSG:3857", "EPSG:3832"]),
    ((-30, 40), 2000, [*WORLD, "EPSG:3832", "EPSG:32626", "EPSG:3395"]),
    ((8, 50), 900, [*WORLD, "EPSG:3035", "EPSG:3034", "EPSG:2154", "EPSG:25832", "EPSG:3857"]),
]


def write(path, shapes, code):
    features = [
        {"type": "Feature", "properties": {path.stem: number}, "geometry": shapely.geometry.mapping(shape)}
        for number, shape in enumerate(shapes)
    ]
    crs = {"type": "name", "properties": {"name": code}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path


def rows(done):
    return json.loads(done.stdout)["features"]


def move(points, source, target):
    return numpy.column_stack(Transformer.from_crs(source, target, always_xy=True).transform(*points.T))


def metres_in_unit(code):
    return 111_320 if CRS(code).is_geographic else 1


def scatter(random, count, centre, radius):
    lons, lats = numpy.full(count, float(centre[0])), numpy.full(count, float(centre[1]))
    distances = 1000 * radius * numpy.sqrt(random.random(count))
    return numpy.column_stack(EARTH.fwd(lons, lats, random.uniform(0, 360, count), distances)[:2])


def features(random, code, centre, radius):
    """Polygons with long edges and some with holes, whole in their own system: they keep to one side of its seam."""
    shapes = []
    for _ in range(8):
        corners = move(scatter(random, 7, centre, radius), 4326, code)
        if numpy.ptp(corners[:, 0]) > (180 if code == "EPSG:4326" else 1.2e7):
            corners = corners[corners[:, 0] * random.choice([-1, 1]) > 0]
        hull = shapely.convex_hull(shapely.multipoints(corners))
        if hull.geom_type == "Polygon":
            shapes.append(hull - shapely.affinity.scale(hull, 0.3, 0.3) if random.random() < 0.4 else hull)
    if code == "EPSG:4326":
        south, north = max(centre[1] - radius / 140, -90), min(centre[1] + radius / 140, 90)
        if abs(centre[1]) == 90:
            shapes += [shapely.box(-180, south, 180, north), shapely.box(100, south, 180, north)]
        elif abs(centre[0]) > 170:
            shapes.append(shapely.box(175, south, 180, north) | shapely.box(-180, south, -174, north))
    return shapes


def beside_edges(random, shapes, code):
    """Points from a metre to a kilometre to either side of the edges."""
    edges = shapely.boundary(random.choice(numpy.array(shapes), 300))
    points = shapely.get_coordinates(shapely.line_interpolate_point(edges, random.random(300), normalized=True))
    lons, lats = move(points, code, 4326).T
    return numpy.column_stack(EARTH.fwd(lons, lats, random.uniform(0, 360, 300), 10 ** random.uniform(0, 3, 300))[:2])


def clear_truth(points, shapes, target, source):
    """Whether each point lies in each shape, and whether all places within the tolerance of it agree on that."""
    step = TOLERANCE / metres_in_unit(target)
    turns = numpy.linspace(0, 2 * numpy.pi, 9)[:-1]
    # The corners of an octagon around the circle.
    around = points + 1.1 * step * numpy.column_stack([numpy.cos(turns), numpy.sin(turns)])[:, None]
    x, y = move(around.reshape(-1, 2), target, source).T
    inside = numpy.array([shapely.contains_xy(shape, x, y).reshape(8, -1) for shape in shapes])
    return inside[:, 0], inside.all(axis=1) == inside.any(axis=1)


def trial(harness, seed):
    random = numpy.random.default_rng(seed)
    centre, radius, codes = REGIONS[seed % len(REGIONS)]
    target, source = map(str, random.choice(codes, 2, replace=False))
    with harness.case(f"seed {seed}: {source} to {target}"):
        shapes = features(random, source, centre, radius)
        places = numpy.concatenate([scatter(random, 300, centre, radius), beside_edges(random, shapes, source)])
        points = move(places, 4326, target)
        wanted, is_clear = clear_truth(points, shapes, target, source)
        assert wanted.any() and not wanted.all() and is_clear.mean() > 0.95

        folder = harness.folder()
        second = write(folder / "shape.geojson", shapes, source)
        found = numpy.zeros_like(wanted)
        first = write(folder / "point.geojson", shapely.points(points), target)
        for row in rows(harness.run("intersection", first, second, "-o", "-")):
            found[row["properties"]["shape"], row["properties"]["point"]] = True
        assert (found == wanted)[is_clear].all(), f"intersection: {numpy.argwhere((found != wanted) & is_clear)[:3]}"

        # A union keeps the shapes whole, and lines are cut without the help of a ring.
        nothing = write(folder / "nothing.geojson", [], target)
        number = int(random.integers(len(shapes)))
        for kept in (shapes[number], shapes[number].boundary):
            (row,) = rows(harness.run("union", nothing, write(second, [kept], source), "-o", "-"))
            moved = shapely.geometry.shape(row["geometry"])
            assert moved.is_valid
            if kept.area > 0:
                assert (shapely.contains_xy(moved, *points.T) == wanted[number])[is_clear[number]].all(), "union"
            else:
                assert_same_course(kept, moved, source, target)


def assert_same_course(line, moved, source, target):
    """The moved line passes every point that pyproj moves, and is no longer than the way through them."""
    metres, length = metres_in_unit(target), 0
    for ring in shapely.get_parts(line):
        images = move(shapely.get_coordinates(shapely.segmentize(ring, ring.length / 5000)), source, target)
        assert metres * shapely.distance(moved, shapely.points(images[7::25])).max() < TOLERANCE
        steps = metres * numpy.hypot(*numpy.diff(images, axis=0).T)
        length += steps[steps < SEAM_LEAP].sum()
    assert metres * moved.length < 1.02 * length


def random_pairs(harness):
    for seed in SEEDS:
        trial(harness, seed)


if __name__ == "__main__":
    main(random_pairs)
