//! Inputs and summaries that the tests share.

use std::sync::LazyLock;

use geo::{Area, Coord, Geometry, LineString, MultiPolygon, Polygon, Rect};
use overlace::Piece;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rayon::{ThreadPool, ThreadPoolBuilder};
use wkt::{ToWkt, TryFromWkt};

/// Runs `cases` cases from a fixed seed. `PROPTEST_CASES` asks for more.
pub fn seeded(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |more| more.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// The result on 1, 2 and 7 threads, which must be the same. There is a slab for each thread, however small the input.
pub fn on_any_threads<T: PartialEq + std::fmt::Debug + Send>(work: impl Fn() -> T + Sync) -> T {
    static POOLS: LazyLock<[ThreadPool; 3]> = LazyLock::new(|| {
        [1, 2, 7].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
    });
    let [first, second, third] = POOLS.each_ref().map(|pool| pool.install(&work));
    assert_eq!(first, second);
    assert_eq!(first, third);
    first
}

pub fn parse(text: &str) -> Geometry {
    Geometry::try_from_wkt_str(text).unwrap()
}

pub fn layer(texts: &[&str]) -> Vec<Geometry> {
    texts.iter().copied().map(parse).collect()
}

pub fn rect(left: f64, bottom: f64, right: f64, top: f64) -> Geometry {
    Rect::new((left, bottom), (right, top)).to_polygon().into()
}

pub fn polygons(geometry: &Geometry) -> &[Polygon] {
    match geometry {
        Geometry::Polygon(polygon) => std::slice::from_ref(polygon),
        Geometry::MultiPolygon(all) => &all.0,
        other => panic!("{other:?} is no polygon"),
    }
}

pub fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}

/// A piece's sources in the first layers, such as `0,-` for what is left of the first feature of the first of two.
fn label(piece: &Piece, layers: usize) -> String {
    let rows = |layer| piece.sources(layer).map(|row| row.to_string()).collect::<Vec<_>>().join("+");
    (0..layers)
        .map(rows)
        .map(|rows| if rows.is_empty() { "-".into() } else { rows })
        .collect::<Vec<_>>()
        .join(",")
}

/// Each piece as `sources=area`.
pub fn areas(pieces: &[Piece], layers: usize) -> String {
    let area = |piece: &Piece| (piece.geometry().unsigned_area() * 1e9).round() / 1e9;
    pieces
        .iter()
        .map(|piece| format!("{}={}", label(piece, layers), area(piece)))
        .collect::<Vec<_>>()
        .join(" ")
}

/// Each piece of two layers as its sources and its WKT.
pub fn texts(pieces: &[Piece]) -> Vec<String> {
    pieces.iter().map(|piece| format!("{} {}", label(piece, 2), piece.geometry().wkt_string())).collect()
}

#[cfg(feature = "layer")]
pub fn geometries(layer: &overlace::Layer) -> Vec<Geometry> {
    (0..layer.len()).map(|row| layer.geometry(row).unwrap()).collect()
}

/// A coverage of the square from 0 to 4, with so many crooked cells to a side. Each side of a cell has a vertex half way.
#[cfg(feature = "layer")]
pub fn mesh(cells: usize) -> impl Strategy<Value = Vec<Geometry>> {
    let last = 2 * cells;
    vec([-0.3..0.3, -0.3..0.3], (last + 1) * (last + 1)).prop_map(move |shifts| {
        let at = |x: usize, y: usize| {
            let along = |step: usize, shift: f64| {
                4.0 * (step as f64 + if step.is_multiple_of(last) { 0.0 } else { shift }) / last as f64
            };
            let [right, up] = shifts[y * (last + 1) + x];
            Coord { x: along(x, right), y: along(y, up) }
        };
        let around = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1)];
        let cell = |cell: usize| {
            around.iter().map(|(x, y)| at(2 * (cell % cells) + x, 2 * (cell / cells) + y)).collect()
        };
        (0..cells * cells).map(|number| Polygon::new(cell(number), Vec::new()).into()).collect()
    })
}

/// A point of a tiny lattice, and by how many ulps to miss it.
pub type Corner = ([i32; 2], [i32; 2]);

pub fn corner() -> impl Strategy<Value = Corner> + Clone {
    ([0..5, 0..5], [-2..3, -2..3])
}

/// Where the lattice is laid.
#[derive(Clone, Copy, Debug)]
pub enum Placement {
    /// As it is: shared vertices, overlaps and vertical edges everywhere.
    Exact,
    /// Every coincidence is missed by a few ulps.
    Nudged,
    /// Turned by an angle, so every coincidence is missed by rounding.
    Turned(f64),
    /// The whole lattice is a few ulps wide.
    Dust,
    /// Its products underflow.
    Subnormal,
}

impl Placement {
    pub fn any() -> impl Strategy<Value = Self> {
        let fixed = proptest::sample::select(&[Self::Exact, Self::Nudged, Self::Dust, Self::Subnormal][..]);
        prop_oneof![3 => fixed, 1 => (0.0..7.0).prop_map(Self::Turned)]
    }

    pub fn place(self, (cell, ulps): Corner) -> Coord {
        let [x, y] = cell.map(f64::from);
        let each =
            |place: fn(f64, f64) -> f64| Coord { x: place(x, ulps[0].into()), y: place(y, ulps[1].into()) };
        match self {
            Self::Exact => Coord { x, y },
            Self::Nudged => {
                each(|whole, ulps| f64::from_bits((whole + 1.0).to_bits().wrapping_add_signed(ulps as i64)))
            }
            Self::Turned(angle) => {
                Coord { x: x * angle.cos() - y * angle.sin() + 5.0, y: x * angle.sin() + y * angle.cos() }
            }
            Self::Dust => each(|whole, ulps| 1.0 + (3.0 * (whole - 2.0) + ulps) * f64::EPSILON),
            Self::Subnormal => each(|whole, ulps| (5.0 * (whole - 2.0) + ulps) * f64::from_bits(1)),
        }
    }
}

/// Two layers of features whose rings cross themselves and each other.
pub fn dirty_layers(
    placement: impl Strategy<Value = Placement>,
) -> impl Strategy<Value = [Vec<Geometry>; 2]> {
    let polygon = (vec(corner(), 3..7), proptest::option::weighted(0.15, vec(corner(), 3..5)));
    let feature = (polygon.clone(), proptest::option::weighted(0.2, polygon));
    (placement, [vec(feature.clone(), 1..3), vec(feature, 1..3)]).prop_map(|(placement, layers)| {
        let ring = |corners: Vec<Corner>| corners.into_iter().map(|corner| placement.place(corner)).collect();
        let polygon =
            |(shell, hole): (_, Option<_>)| Polygon::new(ring(shell), hole.into_iter().map(ring).collect());
        let feature = |(first, second): (_, Option<_>)| {
            MultiPolygon::from_iter([first].into_iter().chain(second).map(polygon)).into()
        };
        layers.map(|features| features.into_iter().map(feature).collect())
    })
}
