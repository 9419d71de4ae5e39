//! Puts sites in sweep order: by a radix sort of their x, and by comparing those that it cannot tell apart.

use std::ops::Range;

use crate::kernel::Site;

/// Below this, a radix sort costs more than it saves.
const MIN_RADIX: usize = 24;
const MAX_DIGIT_BITS: u32 = 11;

/// The distinct sites in sweep order, and the rank among them of each that was given. Most lie in the range of x.
pub(super) fn sort<S: Site>(given: &[S], xs: &Range<f64>) -> (Vec<S>, Vec<u32>) {
    let (mut sites, mut ranks) = (Vec::with_capacity(given.len()), vec![0; given.len()]);
    let site = |key: u64| given[key as u32 as usize];
    for tied in keys_by_x(given, xs).chunk_by_mut(|a, b| a >> 32 == b >> 32) {
        // Equal sites stay in input order, so the first decides between 0 and -0 on any number of threads.
        if tied.len() > 1 {
            tied.sort_by(|&a, &b| site(a).order(site(b)));
        }
        for (place, &key) in tied.iter().enumerate() {
            if place == 0 || site(tied[place - 1]).order(site(key)).is_lt() {
                sites.push(site(key));
            }
            ranks[key as u32 as usize] = sites.len() as u32 - 1;
        }
    }
    (sites, ranks)
}

/// Sorted keys: x scaled to a whole number, then the index.
fn keys_by_x<S: Site>(sites: &[S], range: &Range<f64>) -> Vec<u64> {
    if sites.len() < MIN_RADIX {
        return (0..sites.len() as u64).collect();
    }
    let xs = sites.iter().map(|site| site.point().x);
    let [min, max] = xs.clone().fold([f64::MAX, f64::MIN], |[min, max], x| {
        [if x < min && x > f64::MIN { x } else { min }, if x > max && x < f64::MAX { x } else { max }]
    });
    // The far ends of long segments would leave few values for all the others.
    let reach = 2.0 * (range.end - range.start);
    let (min, max) = (min.max(range.start - reach), max.min(range.end + reach));

    // There are far more values than keys, so ties are few.
    let digits = if sites.len() < 1 << 17 { 2 } else { 3 };
    let bits = ((sites.len().ilog2() + 9) / digits).min(MAX_DIGIT_BITS).min(32 / digits);
    let top = (1u32 << (digits * bits)) - 1;
    let scale = (f64::from(top) / (max - min)).clamp(f64::MIN_POSITIVE, f64::MAX);
    let key = |(x, index): (f64, u64)| u64::from((((x - min) * scale) as u32).min(top)) << 32 | index;
    let mut keys: Vec<u64> = xs.zip(0..).map(key).collect();
    let (mut spare, mut starts) = (vec![0; keys.len()], vec![0; 1 << bits]);
    for shift in (0..digits).map(|digit| 32 + digit * bits) {
        counting_sort(&keys, &mut spare, &mut starts, |&key| (key >> shift) as usize & ((1 << bits) - 1));
        std::mem::swap(&mut keys, &mut spare);
    }
    keys
}

/// Copies items in the order of their values, and keeps the order of equal ones. `places` has room for every value.
#[inline]
pub(super) fn counting_sort<T: Copy>(
    items: &[T],
    sorted: &mut [T],
    places: &mut [u32],
    value: impl Fn(&T) -> usize,
) {
    places.fill(0);
    items.iter().for_each(|item| places[value(item)] += 1);
    places.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    for item in items {
        let place = &mut places[value(item)];
        sorted[*place as usize] = *item;
        *place += 1;
    }
}
