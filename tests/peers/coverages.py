"""Compares `check`, `clean`, `--snap`, `split` and `polygonize` with Shapely, on real layers and seeded dirty ones."""

import json
import subprocess
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from harness import main
from shapely.ops import split

DATA = Path(__file__).parents[2] / "data"
SEEDS = 12


def shapes(path):
    return np.asarray((gpd.read_parquet if path.suffix == ".parquet" else gpd.read_file)(path).geometry.force_2d())


def written(folder, name, geometries):
    gpd.GeoDataFrame({"id": range(len(geometries))}, geometry=list(geometries)).to_parquet(folder / name)
    return folder / name


def counts(harness, path, *options):
    done = subprocess.run([harness.binary, "check", path, "--json", *options], capture_output=True, check=False)
    found = json.loads(done.stdout)
    assert done.returncode == (0 if found["is_clean"] else 3)
    return found


def is_coverage(geometries):
    return bool(shapely.is_valid(geometries).all() and shapely.coverage_is_valid(geometries))


def gap_widths(geometries):
    """A hole is a face of the borders that no feature covers."""
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(shapely.boundary(geometries))]))
    covered = shapely.STRtree(geometries).query(shapely.point_on_surface(faces), "intersects")[0]
    holes = np.delete(faces, covered)
    return 2 * shapely.length(shapely.maximum_inscribed_circle(holes, np.sqrt(shapely.area(holes)) / 1e4))


def moved(before, after):
    return shapely.area(shapely.symmetric_difference(before, after)).sum()


def assert_cleans(harness, path, *options):
    """Returns the cleaned layer, which both programs accept and a second cleaning leaves alone."""
    once, twice = harness.folder() / "once.parquet", harness.folder() / "twice.parquet"
    harness.run("clean", path, "-o", once, *options)
    harness.run("clean", once, "-o", twice, *options)
    cleaned = shapes(once)
    assert len(cleaned) == len(shapes(path)) and is_coverage(cleaned) and counts(harness, once)["is_clean"]
    assert shapely.equals_identical(cleaned, shapes(twice)).all()
    return cleaned


def dirty_cells(random):
    """Voronoi cells, of which some have vertices of their own, a little off."""
    cells = shapely.voronoi_polygons(shapely.multipoints(random.random((30, 2))))
    cells = shapely.intersection(shapely.get_parts(cells), shapely.box(0, 0, 1, 1))
    for row in random.choice(len(cells), 12, replace=False):
        ring = shapely.get_coordinates(shapely.segmentize(cells[row], 0.05))[:-1]
        cells[row] = shapely.Polygon(ring + random.normal(0, 10 ** random.uniform(-9, -2), ring.shape))
    return cells


def real_layers(harness):
    for path in [*sorted((harness.shared / "faults/denver").glob("*.zip")), DATA / "counties.geojson"]:
        with harness.case(path.name):
            given = shapes(path)
            assert counts(harness, path)["is_clean"] == is_coverage(given)
            cleaned = assert_cleans(harness, path)
            assert shapely.equals_identical(cleaned, given).all() == is_coverage(given)
            assert moved(given, cleaned) <= 1.25 * moved(given, shapely.coverage_clean(given)) + 1e-6
            assert counts(harness, path)["holes"] == len(gap_widths(given))
            assert_cleans(harness, path, "--snap", "1e-5", "--max-gap", "1e-3")


def dirty_layers(harness):
    for seed in range(SEEDS):
        with harness.case(f"dirty cells {seed}"):
            given = dirty_cells(np.random.default_rng(seed))
            path = written(harness.folder(), "cells.parquet", given)
            found = counts(harness, path)
            assert (found["is_clean"], found["invalid"]) == (False, (~shapely.is_valid(given)).sum())
            widths = gap_widths(assert_cleans(harness, path))
            for limit in (1e-4, 1e-3, 5e-3):
                wide = counts(harness, path, "--max-gap", str(limit))["holes"]
                assert (widths > 1.001 * limit).sum() <= wide <= (widths > 0.999 * limit).sum()
            assert not len(gap_widths(assert_cleans(harness, path, "--max-gap", "0.1")))
            assert_cleans(harness, path, "--snap", "0.003")


def rules(harness):
    """Shapely ranks features by the area that they have gathered so far, so those rules are spelled out."""
    random = np.random.default_rng(1)
    centres = np.column_stack([np.arange(20.0) * 1.6, random.random(20) / 4])
    discs = shapely.buffer(shapely.points(centres), random.uniform(0.9, 1.3, 20))
    path = written(harness.folder(), "discs.parquet", discs)

    def less_those_before(ranks):
        return [disc - shapely.union_all(discs[ranks < rank]) for disc, rank in zip(discs, ranks, strict=True)]

    expected = {
        "longest-border": shapely.coverage_clean(discs, snapping_distance=0),
        "first": shapely.coverage_clean(discs, snapping_distance=0, merge_strategy="min_index"),
        "largest": less_those_before(-shapely.area(discs)),
        "smallest": less_those_before(shapely.area(discs)),
    }
    for rule, theirs in expected.items():
        with harness.case(rule):
            assert moved(assert_cleans(harness, path, "--overlaps", rule), theirs) < 1e-9


def snapping(harness):
    with harness.case("snap-overlaps"):
        a, b = (harness.shared / f"faults/snap-overlaps/{side}.parquet" for side in "ab")
        for distance in ("0.003", "0.03", "0.3"):
            output = harness.folder() / "pieces.parquet"
            harness.run("identity", a, b, "--snap", distance, "--apportion", "pop", "-o", output)
            assert is_coverage(shapes(output)) and abs(gpd.read_parquet(output)["pop"].sum() - 1e6) < 1e-6


def assert_same_sizes(ours, theirs, size):
    """GEOS rounds crossings in its own way, so slivers are left out."""
    ours, theirs = (np.sort(sizes[sizes > 1e-12]) for sizes in (size(ours), size(theirs)))
    np.testing.assert_allclose(ours, theirs, rtol=1e-7, atol=1e-13)


def cutting(harness):
    counties, zones = (shapes(DATA / f"{name}.geojson") for name in ("counties", "zones"))
    folder = harness.folder()
    borders = shapely.line_merge(shapely.union_all(shapely.boundary(zones)))
    lines, output = written(folder, "lines.parquet", shapely.get_parts(borders)), folder / "out.parquet"
    with harness.case("split polygons"):
        harness.run("split", written(folder, "a.parquet", counties), lines, "-o", output)
        pieces = gpd.read_parquet(output)
        for row, county in enumerate(counties):
            own = pieces.geometry[pieces["id"] == row]
            assert_same_sizes(np.asarray(own), shapely.get_parts(split(county, borders)), shapely.area)
    with harness.case("split lines"):
        outlines = shapely.get_parts(shapely.line_merge(shapely.union_all(shapely.boundary(counties))))
        harness.run("split", written(folder, "outlines.parquet", outlines), lines, "-o", output)
        theirs = shapely.get_parts([split(outline, borders) for outline in outlines])
        assert_same_sizes(shapes(output), theirs, shapely.length)
    with harness.case("polygonize"):
        rings = shapely.boundary(np.concatenate([counties, zones]))
        theirs = shapely.get_parts(shapely.polygonize([shapely.union_all(rings)]))
        theirs = theirs[shapely.area(theirs) > 1e-12]
        labels = written(folder, "labels.parquet", shapely.point_on_surface(theirs))
        harness.run("polygonize", written(folder, "rings.parquet", rings), "--labels", labels, "-o", output)
        assert_same_sizes(shapes(output), theirs, shapely.area)
        faces = gpd.read_parquet(output).dropna().sort_values("id")
        assert len(faces) == len(theirs) and moved(np.asarray(faces.geometry), theirs) < 1e-9


if __name__ == "__main__":
    main(real_layers, dirty_layers, rules, snapping, cutting)
