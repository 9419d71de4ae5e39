//! The form in which to write a layer.

use std::borrow::Cow;

use crate::advice::Setting;
use crate::crs::Crs;
use crate::layer::Layer;
use crate::notice::Notices;
use crate::{Error, Result};

/// The options of [`Layer::write_with`].
///
/// ```no_run
/// use overlace::{Layer, WriteOptions};
///
/// let for_the_web = WriteOptions::default().to_crs("EPSG:4326").fields(["owner"]).multi(true);
/// Layer::read("parcels.shp")?.write_with("parcels.fgb", &for_the_web)?;
/// # Ok::<(), overlace::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    pub(crate) to_crs: Option<String>,
    pub(crate) fields: Option<Vec<String>>,
    pub(crate) multi: bool,
    pub(crate) explode: bool,
    pub(crate) covering: Option<bool>,
}

impl WriteOptions {
    /// Reprojects the layer to this system. Valid polygons stay valid.
    #[must_use]
    pub fn to_crs(self, crs: &str) -> Self {
        Self { to_crs: Some(crs.into()), ..self }
    }

    /// Writes these fields alone, in this order.
    #[must_use]
    pub fn fields(self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self { fields: Some(names.into_iter().map(|name| name.as_ref().into()).collect()), ..self }
    }

    /// Writes every geometry as a multi-geometry.
    #[must_use]
    pub fn multi(self, multi: bool) -> Self {
        Self { multi, ..self }
    }

    /// Writes a row for each part of a geometry.
    #[must_use]
    pub fn explode(self, explode: bool) -> Self {
        Self { explode, ..self }
    }

    /// Whether GeoParquet gets a column with the box of each feature. By default it does if an input had one.
    #[must_use]
    pub fn covering(self, covering: bool) -> Self {
        Self { covering: Some(covering), ..self }
    }

    pub(crate) fn check(&self, has_geometry: bool, format: &str) -> Result<()> {
        let has_covering = self.covering == Some(true);
        self.to_crs.iter().try_for_each(|crs| Crs::given_and_known(crs).map(drop))?;
        let [multi, explode, covering, to_crs] =
            ["multi", "explode", "covering", "to_crs"].map(Setting::named);
        Err(if self.multi && self.explode {
            Error::usage("multi-geometries and single parts exclude each other")
                .advise("give " + multi + " or " + explode)
        } else if !has_geometry && (self.multi || self.explode || has_covering || self.to_crs.is_some()) {
            Error::usage("a table has no geometry")
                .advise("leave out " + to_crs + ", " + multi + ", " + explode + " and " + covering)
        } else if has_covering && format != "GeoParquet" {
            Error::usage(format!("{format} has no column of boxes")).advise(covering + " is for GeoParquet")
        } else {
            return Ok(());
        })
    }

    pub(crate) fn applied_to<'a>(&self, layer: &'a Layer, notices: &mut Notices) -> Result<Cow<'a, Layer>> {
        let mut layer = Cow::Borrowed(layer);
        if let Some(names) = &self.fields {
            layer.to_mut().keep_fields(names)?;
        }
        if let Some(crs) = &self.to_crs {
            // Parts get their shares in the CRS in which their rows got theirs. The new map may cut them again.
            if self.explode && layer.is_apportioned() {
                layer.to_mut().explode(notices)?;
            }
            layer.to_mut().reproject(&Crs::given_and_known(crs)?, notices)?;
        }
        notices.extend((self.multi || self.explode).then(|| layer.mixed_kinds_notice()).flatten());
        if self.multi {
            layer.to_mut().promote_to_multi();
        } else if self.explode {
            layer.to_mut().explode(notices)?;
        }
        Ok(layer)
    }
}
