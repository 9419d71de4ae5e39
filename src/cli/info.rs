//! `overlace info`.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use super::inputs::Reading;
use super::measuring::Measuring;
use super::report::{Report, printable};
use crate::crs::Crs;
use crate::formats::geometry::type_name;
use crate::formats::{Listed, several_layers};
use crate::kernel::Bounds;
use crate::{Layer, Options, Result};

#[derive(clap::Args)]
pub(super) struct Info {
    /// The layer to describe, or a file whose layers to list
    #[arg(value_name = "A")]
    input: PathBuf,

    /// Print JSON instead of text
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    measuring: Measuring,

    #[command(flatten)]
    reading: Reading,
}

impl Info {
    pub fn run(&self, report: &Report) -> Result<()> {
        let mut out = io::stdout().lock();
        if let Some(layers) = several_layers(&self.input)? {
            report.notices([format!("describe one layer with {}#LAYER", self.input.display())]);
            return Ok(self.print_list(&layers, &mut out)?);
        }
        let layer = self.reading.inputs(std::slice::from_ref(&self.input), false)?.read_one(report)?;
        let options = Options { monitor: Some(report.monitor.clone()), ..Options::default() };
        let options = self.measuring.added_to(&options, std::slice::from_ref(&layer))?;
        let (area, distortion) = layer.area(&options)?;
        report.notices(layer.notices.iter().cloned().chain(distortion));
        let facts = Facts::of(&layer, area, options.geodesic == Some(true));
        Ok(if self.json { writeln!(out, "{:#}", facts.to_json()) } else { facts.print_text(&mut out) }?)
    }

    fn print_list(&self, layers: &[Listed], out: &mut impl Write) -> io::Result<()> {
        if self.json {
            let layers =
                layers.iter().map(|layer| json!({"name": layer.name, "geometry_type": layer.geometry}));
            return writeln!(out, "{:#}", json!({"layers": layers.collect::<Vec<_>>()}));
        }
        let rows =
            layers.iter().map(|layer| (&*layer.name, layer.geometry.as_deref().unwrap_or("no geometry")));
        print_names("layers", rows.collect(), out)
    }
}

struct Facts<'a> {
    layer: &'a Layer,
    types: BTreeMap<&'static str, usize>,
    bounds: Option<[f64; 4]>,
    area: f64,
    is_geodesic: bool,
}

impl<'a> Facts<'a> {
    fn of(layer: &'a Layer, area: f64, is_geodesic: bool) -> Self {
        let mut types = BTreeMap::new();
        for shape in layer.shapes.iter() {
            *types.entry(type_name(shape.kind())).or_default() += 1;
        }
        let bounds = layer.shapes.bounds();
        let Bounds { min, max } = bounds;
        Self {
            layer,
            types,
            bounds: (!bounds.is_empty()).then_some([min.x, min.y, max.x, max.y]),
            area,
            is_geodesic,
        }
    }

    fn to_json(&self) -> serde_json::Value {
        let fields = self.layer.fields().map(|(name, kind)| json!({"name": name, "type": kind.to_string()}));
        json!({
            "features": self.layer.len(),
            "geometry_types": self.types,
            "vertices": self.layer.shapes.point_count(),
            "bounds": self.bounds,
            "area": self.area,
            "crs": self.layer.crs(),
            "fields": fields.collect::<Vec<_>>(),
        })
    }

    fn print_text(&self, out: &mut impl Write) -> io::Result<()> {
        let layer = self.layer;
        let types: Vec<_> = self.types.iter().map(|(name, count)| format!("{count} {name}")).collect();
        writeln!(out, "features  {}", layer.len())?;
        if let Some([west, south, east, north]) = self.bounds {
            writeln!(out, "geometry  {}", types.join(", "))?;
            writeln!(out, "vertices  {}", layer.shapes.point_count())?;
            writeln!(out, "bounds    x {west:?} to {east:?}, y {south:?} to {north:?}")?;
            let is_in_degrees =
                layer.crs.as_ref().is_some_and(|crs| crs.is_geographic() && !crs.has_other_angles());
            let unit = if self.is_geodesic {
                " square metres"
            } else if is_in_degrees {
                " square degrees"
            } else {
                ""
            };
            writeln!(out, "area      {:?}{unit}", self.area)?;
        }
        let crs = layer.crs.as_ref().map_or("unknown".to_owned(), ToString::to_string);
        writeln!(out, "crs       {}", printable(&crs))?;
        if let Some(epoch) = layer.crs.as_ref().and_then(Crs::epoch) {
            writeln!(out, "epoch     {epoch}")?;
        }
        print_names("fields", layer.fields().collect(), out)
    }
}

/// A heading with a count, and then each name with its type.
fn print_names(heading: &str, names: Vec<(&str, impl Display)>, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{heading:10}{}", names.len())?;
    let width = names.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).min(40);
    let mut lines = names.iter().map(|(name, kind)| format!("  {:width$}  {kind}", printable(name)));
    lines.try_for_each(|line| writeln!(out, "{}", printable(&line)))
}
