//! Prints the seconds that `i_overlay` takes for the XOR of two files of rings, with its i64 engine and threads.
//!
//! A file is little-endian doubles: the x and y of each point, and two NaNs after each ring.

use std::time::Instant;

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;

fn read_rings(path: String) -> Vec<Vec<[f64; 2]>> {
    let bytes = std::fs::read(path).expect("a file of rings");
    let numbers: Vec<f64> = bytes.as_chunks().0.iter().map(|&number| f64::from_le_bytes(number)).collect();
    let rings = numbers.as_chunks().0.split(|[x, _]| x.is_nan());
    rings.filter_map(|ring| Some(ring.split_last()?.1.to_vec())).collect()
}

fn main() {
    let layers: Vec<_> = std::env::args().skip(1).map(read_rings).collect();
    let start = Instant::now();
    let shapes = layers[0].overlay_as::<i64>(&layers[1], OverlayRule::Xor, FillRule::EvenOdd);
    println!("{}", start.elapsed().as_secs_f64());
    std::hint::black_box(shapes);
}
