//! The systems, datums and shifts of the EPSG and Esri. `extract.py` writes the tables and names their columns.
//! They are searched as the text that they are, so nothing is loaded at start-up.

mod heights;

use std::collections::BTreeSet;

use super::datum::{Datum, Ellipsoid, Helmert, Registered, are_same_shift};
use super::definition::Definition;
use super::names::{are_alike, bare, words};
use super::projection::{Axes, Projection, Stated, Statement};

static SYSTEMS: &str = include_str!("systems.tsv");
static DATUMS: &str = include_str!("datums.tsv");
static SHIFTS: &str = include_str!("shifts.tsv");
static ELLIPSOIDS: &str = include_str!("ellipsoids.tsv");

/// The first cells of a row, and the rest.
fn cells<const N: usize>(row: &str) -> ([&str; N], impl Iterator<Item = &str>) {
    let mut cells = row.split('\t');
    (std::array::from_fn(|_| cells.next().unwrap_or_default()), cells)
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap_or(f64::NAN)
}

fn ellipsoid(radius: &str, inverse_flattening: &str) -> Ellipsoid {
    Ellipsoid { radius: number(radius), inverse_flattening: number(inverse_flattening) }
}

/// A row of the table of systems.
#[derive(Clone, Copy)]
pub(super) struct System(&'static str);

impl System {
    /// Bisects the table, which is sorted by code.
    pub fn find(code: &str) -> Option<Self> {
        let mut rows = SYSTEMS;
        while !rows.is_empty() {
            let start = memchr::memrchr(b'\n', &rows.as_bytes()[..rows.len() / 2]).map_or(0, |end| end + 1);
            let (row, after) = rows[start..].split_once('\n')?;
            match Self(row).code().cmp(code) {
                std::cmp::Ordering::Equal => return Some(Self(row.trim_end_matches('\r'))),
                std::cmp::Ordering::Less => rows = after,
                std::cmp::Ordering::Greater => rows = &rows[..start],
            }
        }
        // Servers often pass Esri's codes off as the EPSG's, which has none so large.
        let number =
            code.strip_prefix("EPSG:").filter(|number| number.parse().is_ok_and(|n: u32| n > 32767))?;
        Self::find(&format!("ESRI:{number}"))
    }

    fn cell(self, index: usize) -> &'static str {
        self.0.split('\t').nth(index).unwrap_or_default()
    }

    pub fn code(self) -> &'static str {
        self.cell(0)
    }

    pub fn name(self) -> &'static str {
        self.cell(1)
    }

    /// Neither deprecated nor with a height.
    pub fn is_current(self) -> bool {
        self.cell(2).is_empty()
    }

    fn has_heights(self) -> bool {
        self.cell(2).ends_with("3D")
    }

    fn is_deprecated(self) -> bool {
        self.cell(2).starts_with("old")
    }

    /// The geographic system that a projected one is based on.
    pub fn base(self) -> Option<Self> {
        (!self.is_geographic()).then(|| Self::find(self.cell(3)))?
    }

    pub fn is_geographic(self) -> bool {
        self.cell(7).is_empty()
    }

    /// Only geographic systems have theirs listed.
    pub fn esri_name(self) -> Option<&'static str> {
        Some(self.cell(6)).filter(|name| self.is_geographic() && !name.is_empty())
    }

    pub fn definition(self) -> Result<Definition, String> {
        let ([_, name, _, parent, axes, unit, method], parameters) = cells(self.0);
        // A compound CRS is named for both its parts, and this is the horizontal one.
        let name = name.split_once(" + ").map_or(name, |(horizontal, _)| horizontal);
        let Some(base) = self.base() else {
            return Ok(Definition {
                name: name.into(),
                base_name: name.into(),
                datum: datum(parent).ok_or("its datum is not known")?,
                angle_unit: number(unit),
                projection: None,
                is_north_first: axes == "ne",
            });
        };
        let parameters = parameters.filter_map(|cell| cell.split_once('='));
        let parameters = parameters.map(|(name, value)| Stated::new(name, number(value), None));
        let (axes, is_north_first) = Axes::from_initials(axes)?;
        let projection = Projection::new(Statement {
            method,
            parameters: parameters.collect(),
            axes: Some(axes),
            unit: number(unit),
            implied_units: (1.0, 1.0),
        })?;
        Ok(Definition {
            name: name.into(),
            projection: Some(projection),
            is_north_first,
            ..base.definition()?
        })
    }

    /// The rows that have this datum or base system.
    fn with_parent(code: &str) -> impl Iterator<Item = Self> + use<> {
        let found: Vec<_> = memchr::memmem::find_iter(SYSTEMS.as_bytes(), &format!("\t{code}\t")).collect();
        found.into_iter().filter_map(|at| {
            let start = SYSTEMS[..at].rfind('\n').map_or(0, |end| end + 1);
            SYSTEMS[start..].lines().next().map(Self)
        })
    }

    /// The geographic system that has this datum and unit.
    pub fn geographic(datum: &Datum, angle_unit: f64) -> Option<Self> {
        let systems = Self::with_parent(datum.registered?.code);
        systems.filter(|system| number(system.cell(5)) == angle_unit).min_by_key(|system| system.rank())
    }

    fn rank(self) -> (bool, bool) {
        (!self.code().starts_with("EPSG"), !self.is_current())
    }

    /// The systems that have the datum of a definition, and are projected if it is.
    pub fn akin_to(definition: &Definition) -> Vec<Self> {
        let bases = definition.datum.registered.into_iter().flat_map(|datum| Self::with_parent(datum.code));
        match definition.projection {
            Some(_) => bases.flat_map(|base| Self::with_parent(base.code())).collect(),
            None => bases.collect(),
        }
    }

    /// The system that agrees with a definition in every parameter. Among equals, the name decides and then the
    /// lowest code.
    pub fn identify(definition: &Definition) -> Option<Self> {
        let mut systems = Self::akin_to(definition);
        if let Some(projection) = &definition.projection {
            systems.retain(|system| (number(system.cell(5)) / projection.unit - 1.0).abs() < 1e-6);
        }
        systems.retain(|system| !system.has_heights() && system.agrees_with(definition));
        let set = |name| words(name).map(str::to_lowercase).collect::<BTreeSet<_>>();
        let wanted = set(&definition.name);
        systems.into_iter().min_by_key(|system| {
            let (is_foreign, is_old) = system.rank();
            let distance = set(system.name()).symmetric_difference(&wanted).count();
            (is_old, is_foreign, distance, system.code().len(), system.code())
        })
    }

    pub fn agrees_with(self, definition: &Definition) -> bool {
        self.definition().is_ok_and(|own| own.is_same_as(definition)) && has_usual_shift(&definition.datum)
    }
}

/// Whether a datum states no shift to WGS 84 but one that is published for it.
fn has_usual_shift(datum: &Datum) -> bool {
    datum.shift_of_its_own().is_none() || published_shift(datum).is_some()
}

/// The row for the shift that a datum states.
pub(super) fn published_shift(datum: &Datum) -> Option<Shift> {
    let (frame, stated) = (datum.frame()?, datum.to_wgs84?);
    shifts_of(frame)
        .find(|shift| shift.frames == [frame, Datum::WGS84] && are_same_shift(&shift.helmert, &stated))
}

fn datum_in(row: &'static str) -> Datum {
    let (
        [
            code,
            frame,
            shape,
            esri_ellipsoid_name,
            radius,
            flattening,
            meridian_name,
            meridian,
            name,
            esri_name,
        ],
        _,
    ) = cells(row);
    Datum {
        name: name.into(),
        ellipsoid_name: shape.into(),
        ellipsoid: ellipsoid(radius, flattening),
        meridian_name: meridian_name.into(),
        meridian: number(meridian),
        registered: Some(Registered { code, frame, esri_name, esri_ellipsoid_name }),
        to_wgs84: None,
    }
}

pub(super) fn datum(code: &str) -> Option<Datum> {
    DATUMS.lines().find(|row| row.strip_prefix(code).is_some_and(|rest| rest.starts_with('\t'))).map(datum_in)
}

/// Finds a stated datum by its code or name. One with another ellipsoid is not the same datum, and stays as it is.
pub(super) fn recognise(stated: Datum, code: Option<&str>) -> Datum {
    let name = bare(&stated.name);
    let named = |columns: std::ops::Range<usize>| {
        let has_name = move |row: &&str| {
            row.split('\t').take(columns.end).skip(columns.start).any(|known| are_alike(bare(known), name))
        };
        DATUMS.lines().filter(has_name).map(datum_in)
    };
    let mut candidates = code.and_then(datum).into_iter().chain(named(8..10)).chain(named(10..usize::MAX));
    let Some(mut known) = candidates.find(|known| known.ellipsoid.is_like(stated.ellipsoid)) else {
        return stated;
    };
    if !known.has_meridian_of(&stated) {
        // Esri gives one name to datums that differ in their meridian.
        let mut twins =
            DATUMS.lines().filter(|row| Some(cells::<2>(row).0[1]) == known.frame()).map(datum_in);
        known = match twins.find(|twin| twin.has_meridian_of(&stated)) {
            Some(twin) => twin,
            None => Datum { meridian: stated.meridian, meridian_name: stated.meridian_name, ..known },
        };
    }
    Datum { to_wgs84: stated.to_wgs84, ..known }
}

/// The name and longitude of a prime meridian.
pub(super) fn meridian(name: &str) -> Option<(String, f64)> {
    let known = DATUMS.lines().find(|row| are_alike(cells::<7>(row).0[6], name)).map(datum_in)?;
    Some((known.meridian_name, known.meridian))
}

/// By its name in a PROJ string.
pub(super) fn named_ellipsoid(name: &str) -> Option<Ellipsoid> {
    let [_, radius, flattening] =
        ELLIPSOIDS.lines().map(|row| cells(row).0).find(|row: &[_; 3]| row[0] == name)?;
    Some(ellipsoid(radius, flattening))
}

/// A published transformation from one frame to another.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "reproject"), expect(dead_code))]
pub(super) struct Shift {
    pub frames: [&'static str; 2],
    pub name: &'static str,
    /// In metres.
    pub accuracy: Option<f64>,
    /// West, south, east and north.
    pub area: [f64; 4],
    pub helmert: Helmert,
    /// The geocentric point that it rotates and scales about.
    pub pivot: [f64; 3],
}

/// The shifts from and to a frame.
pub(super) fn shifts_of(frame: &str) -> impl Iterator<Item = Shift> {
    SHIFTS.lines().filter(move |row| cells::<2>(row).0.contains(&frame)).map(|row| {
        let ([from, to, name, accuracy], mut numbers) = cells(row);
        let mut next = |_| numbers.next().map_or(f64::NAN, number);
        Shift {
            frames: [from, to],
            name,
            accuracy: accuracy.parse().ok(),
            area: std::array::from_fn(&mut next),
            helmert: std::array::from_fn(&mut next),
            pivot: std::array::from_fn(&mut next),
        }
    })
}
