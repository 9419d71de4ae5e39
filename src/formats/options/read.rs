//! How to read a file, and how much of it.

use super::window::Window;
use crate::Result;
use crate::crs::Crs;
use crate::layer::{Boxes, Layer};
use crate::table::DecimalMark;

/// The options of [`Layer::read_with`](crate::Layer::read_with).
///
/// ```
/// use overlace::{Layer, ReadOptions};
///
/// # #[cfg(feature = "geojson")] {
/// let south = ReadOptions::default().bbox([-115.0, 37.0, -109.0, 37.2]);
/// assert_eq!(Layer::read_with("data/counties.geojson", &south)?.len(), 3);
/// # }
/// # Ok::<(), overlace::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) encoding: Option<Given>,
    pub(crate) geometry_column: Option<Given>,
    pub(crate) decimal_mark: Option<Given>,
    pub(crate) crs: Option<Given>,
    pub(crate) window: Option<Window>,
    pub(crate) keep_zm: bool,
}

/// The value of an option.
#[derive(Clone, Debug)]
pub(crate) struct Given {
    pub text: String,
    /// Whether it was given for several inputs at once, and so only serves those that need it.
    pub is_shared: bool,
}

fn given(text: &str) -> Option<Given> {
    Some(Given { text: text.into(), is_shared: false })
}

impl ReadOptions {
    /// The encoding of a CSV, GeoJSON or KML file or a Shapefile, such as `windows-1251`, `GBK` or `932`.
    #[must_use]
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: given(name), ..self }
    }

    /// The column of a CSV or Parquet file that holds the geometry, or `X,Y` for two that hold a point.
    #[must_use]
    pub fn geometry_column(self, name: &str) -> Self {
        Self { geometry_column: given(name), ..self }
    }

    /// What stands before the decimals of numbers in text: `point` or `comma`. It settles whether `1,200` is 1200 or
    /// 1.2, in a CSV file and in any field of text that an operation on this layer needs as numbers.
    #[must_use]
    pub fn decimal_mark(self, mark: &str) -> Self {
        Self { decimal_mark: given(mark), ..self }
    }

    /// The system that the coordinates are in, whatever the file says. No coordinate changes.
    #[must_use]
    pub fn crs(self, crs: &str) -> Self {
        Self { crs: given(crs), ..self }
    }

    /// Reads only the features whose boxes meet this one: west, south, east and north, in the layer's coordinates.
    ///
    /// An operation on the layer knows nothing of the others. So give the source of a summary, or a mask, a box that
    /// holds all of the features that it is to meet.
    #[must_use]
    pub fn bbox(self, sides: [f64; 4]) -> Self {
        Self { window: Some(Window::Asked { sides, crs: None }), ..self }
    }

    /// Keeps heights and measures. Operations and writers then carry them.
    #[must_use]
    pub fn keep_zm(self, keep_zm: bool) -> Self {
        Self { keep_zm, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        #[cfg(any(feature = "csv", feature = "geojson", feature = "geoparquet", feature = "shapefile"))]
        self.encoding
            .iter()
            .try_for_each(|name| crate::formats::text::CodePage::given(&name.text).map(drop))?;
        self.given_decimal_mark()?;
        self.given_crs(None)?;
        self.window.as_ref().map_or(Ok(()), Window::check)
    }

    pub(crate) fn given_decimal_mark(&self) -> Result<Option<DecimalMark>> {
        self.decimal_mark.as_ref().map(|given| DecimalMark::named(&given.text)).transpose()
    }

    /// The system to take in place of the file's own.
    pub(crate) fn given_crs(&self, own: Option<&Crs>) -> Result<Option<Crs>> {
        let applies = |given: &&Given| !given.is_shared || own.is_none();
        self.crs.as_ref().filter(applies).map(|given| Crs::given_and_known(&given.text)).transpose()
    }

    /// The box that was asked for, if one was, in the coordinates of a layer that has been read.
    pub(crate) fn boxes_asked_of(&self, layer: &Layer) -> Result<Option<Boxes>> {
        let asked = self.window.as_ref().map_or(Ok(None), |window| window.asked_of(layer.crs.as_ref()));
        asked.map_err(|error| error.in_input(&layer.name))
    }

    /// For a file in this system: the boxes outside which features need not be read.
    pub(crate) fn boxes(&self, own: Option<&Crs>) -> Option<Boxes> {
        self.window.as_ref()?.enough_for(self.given_crs(own).ok()?.as_ref().or(own))
    }
}
