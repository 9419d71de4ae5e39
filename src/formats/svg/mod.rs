//! A map of a layer: pieces coloured by the layers that cover them or by a field, with a legend and attributes on hover.

mod legend;
mod outline;
mod theme;

use std::fmt::Write as _;
use std::io::Write;

use rayon::prelude::*;

use super::Format;
use crate::Result;
use crate::formats::destination::Output;
use crate::kernel::{Dimension, Shapes};
use crate::layer::{Layer, counted};
use crate::table::Value;
use legend::Legend;
use outline::Grid;

pub(super) const FORMAT: Format = Format {
    name: "SVG",
    extensions: &["svg"],
    read: None,
    write: Some(write),
    holds_tables: false,
    layers: None,
};

/// The longer side of the map, and the space around it, in pixels.
const MAP_SIZE: f64 = 960.0;
const MARGIN: f64 = 20.0;

/// Grid steps to a pixel, from the finest. A large layer gets a coarser grid, to stay under `OUTLINE_BYTES`.
const DETAILS: [f64; 5] = [16.0, 8.0, 4.0, 2.0, 1.0];
const OUTLINE_BYTES: usize = 6 << 20;

/// Browsers slow down with the number of elements, so only the largest pieces get one of their own.
const MAX_HOVER_PIECES: usize = 20_000;
const MAX_HOVER_LINES: usize = 300_000;
const MAX_HOVER_FIELDS: usize = 40;
const MAX_HOVER_LETTERS: usize = 100;
/// Bytes of outline in an element that many small pieces share.
const SHARED_BYTES: usize = 50_000;

const DIMENSIONS: [Dimension; 3] = [Dimension::Polygon, Dimension::Line, Dimension::Point];

fn write(layer: &Layer, output: &mut Output) -> Result<()> {
    let map = Map::new(layer);
    let hidden = map.outlines.iter().zip(layer.shapes.iter());
    let hidden =
        hidden.filter(|(outlines, shape)| !shape.is_empty() && outlines.iter().all(String::is_empty)).count();
    if hidden > 0 {
        output.notices.push(format!("left out {} too small to see", counted(hidden, "feature")));
    }
    if let Some(limit) = map.hover_limit {
        output.notices.push(format!("only the {limit} largest features show their attributes on hover"));
    }
    Ok(output.open()?.write_all(map.to_svg().as_bytes())?)
}

struct Map<'a> {
    layer: &'a Layer,
    legend: Legend,
    grid: Grid,
    /// For each row, the path data of each of `DIMENSIONS`.
    outlines: Vec<[String; 3]>,
    /// Under problems, the path data of the features that have been checked.
    backdrop: Vec<String>,
    has_hover: Vec<bool>,
    /// The number of rows with hover, if some visible ones have none.
    hover_limit: Option<usize>,
}

impl<'a> Map<'a> {
    fn new(layer: &'a Layer) -> Self {
        let checked = layer.coverage.as_ref().and_then(|coverage| coverage.checked.as_ref());
        let mut grid = Grid::around(checked.unwrap_or(&layer.shapes), layer.is_geographic(), MAP_SIZE);
        let (mut outlines, mut backdrop) = (Vec::new(), Vec::new());
        for detail in DETAILS {
            grid.detail = detail;
            outlines = layer
                .shapes
                .par_iter()
                .map(|shape| DIMENSIONS.map(|only| grid.outline(shape, only)))
                .collect();
            backdrop = checked
                .map_or(Vec::new(), |checked| mark_problems(&grid, &layer.shapes, checked, &mut outlines));
            if outlines.iter().flatten().chain(&backdrop).map(String::len).sum::<usize>() <= OUTLINE_BYTES {
                break;
            }
        }
        let limit = MAX_HOVER_PIECES.min(MAX_HOVER_LINES / (1 + layer.columns().len().min(MAX_HOVER_FIELDS)));
        let visible = (0..layer.len()).filter(|&row| outlines[row].iter().any(|outline| !outline.is_empty()));
        let mut by_size: Vec<_> = visible.map(|row| (layer.shapes.get(row).area(), row)).collect();
        by_size.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        let mut has_hover = vec![false; layer.len()];
        by_size.iter().take(limit).for_each(|&(_, row)| has_hover[row] = true);
        let hover_limit = (by_size.len() > limit).then_some(limit);
        Self { layer, legend: Legend::of(layer), grid, outlines, backdrop, has_hover, hover_limit }
    }

    fn to_svg(&self) -> String {
        let width = (self.grid.width.max(self.legend.width()) + 2.0 * MARGIN).ceil();
        let map_top = 2.0 * MARGIN + self.legend.height();
        let height = (map_top + self.grid.height + MARGIN).ceil();
        let mut svg = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}">
<style>
{}</style>
<rect width="100%" height="100%" fill="#fff"/>
<g transform="translate({MARGIN} {MARGIN})">
{}</g>
<g transform="translate({MARGIN} {map_top}) scale({})">
"##,
            self.style(),
            self.legend.to_svg(),
            1.0 / self.grid.detail,
        );
        if !self.backdrop.is_empty() {
            let paths: String = self.backdrop.iter().map(|path| format!("<path d=\"{path}\"/>\n")).collect();
            let _ = write!(svg, "<g class=\"checked\">\n{paths}</g>\n");
        }
        for (index, name) in ["polygons", "lines", "points"].into_iter().enumerate() {
            self.put_shared(index, name, &mut svg);
            self.put_pieces(index, name, &mut svg);
        }
        svg + "</g>\n</svg>\n"
    }

    /// Keeps to what every renderer knows. Only browsers have `vector-effect`, so widths are in steps of the grid.
    fn style(&self) -> String {
        // Borders would hide the colours of a crowded map, and a simple map is often shown small.
        let across = (self.layer.len().max(self.backdrop.len()) as f64).sqrt();
        let (border, boldness) = ((60.0 / across).clamp(0.1, 0.7), (24.0 / across).clamp(1.0, 3.0));
        let (edge, border, dot) =
            if self.backdrop.is_empty() { ("#333", border, 6.0) } else { ("currentColor", 2.0, 10.0) };
        let [checked, border, line, dot] =
            [0.5 * boldness, border * boldness, 2.0 * boldness, dot * boldness.sqrt()]
                .map(|pixels| format!("{:.1}", pixels * self.grid.detail));
        format!(
            "text {{ font-family: sans-serif; font-size: 14px; fill: #222 }}
path {{ stroke-linejoin: round; stroke-linecap: round; stroke: currentColor }}
.checked path {{ fill: #f4f4f4; stroke: #999; stroke-width: {checked} }}
.polygons path {{ fill: currentColor; stroke: {edge}; stroke-width: {border} }}
.lines path {{ fill: none; stroke-width: {line} }}
.points path {{ stroke-width: {dot} }}
.pieces path:hover {{ color: #d7191c }}
"
        )
    }

    /// The rows without hover, many to an element.
    fn put_shared(&self, dimension: usize, name: &str, svg: &mut String) {
        let mut by_colour = std::collections::BTreeMap::<_, Vec<String>>::new();
        for row in (0..self.layer.len())
            .filter(|&row| !self.has_hover[row] && !self.outlines[row][dimension].is_empty())
        {
            let paths = by_colour.entry(self.legend.entry(row).colour).or_default();
            match paths.last_mut() {
                Some(path) if path.len() < SHARED_BYTES => path.push_str(&self.outlines[row][dimension]),
                _ => paths.push(self.outlines[row][dimension].clone()),
            }
        }
        for (colour, paths) in by_colour {
            let paths: String = paths.iter().map(|path| format!("<path d=\"{path}\"/>\n")).collect();
            let _ = write!(svg, "<g class=\"{name}\" color=\"{colour}\">\n{paths}</g>\n");
        }
    }

    fn put_pieces(&self, dimension: usize, name: &str, svg: &mut String) {
        let rows = (0..self.layer.len()).into_par_iter();
        let rows = rows.filter(|&row| self.has_hover[row] && !self.outlines[row][dimension].is_empty());
        let pieces = rows.map(|row| {
            let (colour, outline) = (self.legend.entry(row).colour, &self.outlines[row][dimension]);
            format!(
                "<path color=\"{colour}\" d=\"{outline}\"><title>{}</title></path>\n",
                self.hover_text(row)
            )
        });
        let pieces: String = pieces.collect();
        if !pieces.is_empty() {
            let _ = write!(svg, "<g class=\"{name} pieces\">\n{pieces}</g>\n");
        }
    }

    fn hover_text(&self, row: usize) -> String {
        let mut text = format!("feature {row}: {}", escaped(&self.legend.entry(row).label));
        let values = self.layer.columns().map(|column| (column.name(), column.value(row)));
        let mut values = values.filter(|(_, value)| *value != Value::Null);
        for (name, value) in values.by_ref().take(MAX_HOVER_FIELDS) {
            let _ = write!(text, "\n{}: {}", escaped(name), escaped(&value.to_text()));
        }
        text + if values.next().is_some() { "\n…" } else { "" }
    }
}

/// Gives each problem a dot, so that it shows however small it is. Returns the outlines of the checked features.
fn mark_problems(
    grid: &Grid,
    problems: &Shapes,
    checked: &Shapes,
    outlines: &mut [[String; 3]],
) -> Vec<String> {
    for ([.., dots], first) in outlines.iter_mut().zip(problems.first_points().iter()) {
        if dots.is_empty() {
            *dots = grid.outline(first, Dimension::Point);
        }
    }
    let outlines = checked.par_iter().map(|shape| grid.outline(shape, Dimension::Polygon));
    outlines.filter(|outline| !outline.is_empty()).collect()
}

/// Text as XML character data, shortened if it is long. Characters that XML forbids become U+FFFD.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for (count, letter) in text.chars().enumerate() {
        match letter {
            _ if count == MAX_HOVER_LETTERS => return escaped + "…",
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '\t' | '\n' | '\r' => escaped.push(' '),
            ..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(letter),
        }
    }
    escaped
}
