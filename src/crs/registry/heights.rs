//! The vertical CRSs of the EPSG and Esri, and the compound CRSs that pair them with horizontal ones.

use super::{System, cells, number};
use crate::crs::names::are_alike;
use crate::crs::vertical::Vertical;

static VERTICALS: &str = include_str!("verticals.tsv");
static COMPOUNDS: &str = include_str!("compounds.tsv");

fn vertical_in(row: &str) -> Vertical {
    let ([code, name, datum, unit, direction], _) = cells(row);
    let (name, code, datum) = (name.into(), Some(code.into()), Some(datum.into()));
    Vertical { name, code, datum, unit: number(unit), is_depth: direction == "down" }
}

fn row_of(code: &str) -> Option<&'static str> {
    VERTICALS.lines().find(|row| cells(row).0 == [code])
}

/// The codes of each compound CRS, of its horizontal part and of its vertical part.
fn compounds() -> impl Iterator<Item = [&'static str; 3]> {
    COMPOUNDS.lines().map(|row| cells(row).0)
}

impl Vertical {
    pub fn find(code: &str) -> Option<Self> {
        row_of(code).map(vertical_in)
    }

    /// The registered CRS that has its axis, and its code or else its datum. Without one, it stays as stated.
    pub fn recognised(self) -> Self {
        let Some(datum) = &self.datum else { return self };
        let has_datum = |row: &&str| {
            let ([_, _, name, _, _, _, esri_name], _) = cells(row);
            are_alike(name, datum) || are_alike(esri_name, datum)
        };
        let coded = self.code.as_deref().and_then(row_of);
        let mut candidates = coded.into_iter().chain(VERTICALS.lines().filter(has_datum)).map(vertical_in);
        // A registered code that has another unit or direction is wrong.
        let known = candidates.find(|known| known.has_axis_of(&self));
        known.unwrap_or(Self { code: self.code.filter(|_| coded.is_none()), ..self })
    }

    /// Esri's names for it and for its datum. Either may be empty.
    pub fn esri_names(&self) -> Option<[&'static str; 2]> {
        let ([.., name, datum], _) = cells::<7>(row_of(self.code.as_deref()?)?);
        Some([name, datum])
    }
}

impl System {
    fn parts(self) -> Option<[&'static str; 2]> {
        let [_, horizontal, vertical] = compounds().find(|[code, ..]| *code == self.code())?;
        Some([horizontal, vertical])
    }

    /// The CRS without its heights.
    pub fn horizontal(self) -> Option<Self> {
        match self.has_heights().then(|| self.parts()) {
            None => Some(self),
            Some(Some([horizontal, _])) => Self::find(horizontal),
            Some(None) => Self::identify(&self.definition().ok()?),
        }
    }

    pub fn vertical(self) -> Option<Vertical> {
        match self.has_heights().then(|| self.parts())? {
            Some([_, vertical]) => Vertical::find(vertical),
            None => Some(Vertical::ellipsoidal(1.0)),
        }
    }

    /// The compound or 3D CRS that adds these heights to it, unless that is deprecated.
    pub fn with_heights(self, vertical: &Vertical) -> Option<Self> {
        if let Some(code) = &vertical.code {
            let pairs = compounds().filter(|[_, parts @ ..]| *parts == [self.code(), code]);
            return pairs.filter_map(|[whole, ..]| Self::find(whole)).find(|whole| !whole.is_deprecated());
        }
        let definition = self.definition().ok()?;
        Self::akin_to(&definition).into_iter().filter(|whole| !whole.is_deprecated()).find(|whole| {
            whole.vertical().is_some_and(|own| own.is_same_as(vertical)) && whole.agrees_with(&definition)
        })
    }
}
