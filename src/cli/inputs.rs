//! The options of every subcommand that reads, and the order in which its inputs are read.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::Report;
use crate::crs::Crs;
use crate::formats::{Given, Taken, Window};
use crate::kernel::Bounds;
use crate::{Error, Layer, Operation, Options, ReadOptions, Result};

/// An input waits for the extent of the others if it has so many times their bytes, and at least so many.
const LEAD: u64 = 2;
const LARGE: u64 = 1 << 20;

/// Each takes `N=VALUE` for the Nth input alone.
#[derive(clap::Args)]
pub(super) struct Reading {
    /// The encoding of CSV, GeoJSON, KML or Shapefile text. N= before a value gives it to the Nth input alone
    #[arg(long, value_name = "[N=]NAME", help_heading = "Reading")]
    encoding: Vec<String>,

    /// The column of a CSV or Parquet file that holds the geometry, or X,Y for two
    #[arg(long, value_name = "[N=]NAME", help_heading = "Reading")]
    geometry_column: Vec<String>,

    /// What stands before the decimals, where text such as 1,200 could be read in two ways: point or comma
    #[arg(long, value_name = "[N=]MARK", help_heading = "Reading")]
    decimal_mark: Vec<String>,

    /// The CRS of input that names none, or a wrong one
    #[arg(long, value_name = "[N=]CRS", help_heading = "Reading")]
    crs: Vec<String>,

    /// Give only the rows whose features meet this box, in the coordinates of the first input or the Nth
    #[arg(long, value_name = "[N=]W,S,E,N", allow_hyphen_values = true, help_heading = "Reading")]
    bbox: Vec<String>,
}

/// The inputs of a job, each with its options.
pub(super) struct Inputs<'a> {
    pub paths: &'a [PathBuf],
    pub options: Vec<ReadOptions>,
    /// For each, whether its box is in the coordinates of the first.
    shares_box: Vec<bool>,
}

impl Reading {
    pub fn inputs<'a>(&self, paths: &'a [PathBuf], keep_zm: bool) -> Result<Inputs<'a>> {
        if paths.iter().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::usage("only one layer can come from standard input"));
        }
        let mut inputs = Inputs { paths, options: Vec::new(), shares_box: Vec::new() };
        for input in 0..paths.len() {
            let value = |option, values| value_for(input, paths.len(), option, values);
            let bbox = value("bbox", &self.bbox)?;
            let options = ReadOptions {
                encoding: value("encoding", &self.encoding)?,
                geometry_column: value("geometry-column", &self.geometry_column)?,
                decimal_mark: value("decimal-mark", &self.decimal_mark)?,
                crs: value("crs", &self.crs)?,
                window: bbox.as_ref().map(|given| window(&given.text)).transpose()?,
                keep_zm,
            };
            options.check()?;
            inputs.options.push(options);
            inputs.shares_box.push(input > 0 && bbox.is_some_and(|given| given.is_shared));
        }
        Ok(inputs)
    }
}

/// The value that has the number of an input, or else the one that has no number.
fn value_for(input: usize, count: usize, option: &str, values: &[String]) -> Result<Option<Given>> {
    let (mut own, mut shared) = (None, None);
    for value in values {
        let numbered =
            value.split_once('=').and_then(|(number, text)| Some((number.parse::<usize>().ok()?, text)));
        let (slot, given) = match numbered {
            Some((number, _)) if !(1..=count).contains(&number) => {
                return Err(Error::usage(format!("--{option} {value}: the inputs count from 1 to {count}")));
            }
            Some((number, _)) if number != input + 1 => continue,
            Some((_, text)) => (&mut own, Given { text: text.into(), is_shared: false }),
            None => (&mut shared, Given { text: value.clone(), is_shared: count > 1 }),
        };
        if slot.replace(given).is_some() {
            return Err(Error::usage(format!(
                "--{option} is given twice; write 1=VALUE and 2=VALUE for two inputs"
            )));
        }
    }
    Ok(own.or(shared))
}

fn window(text: &str) -> Result<Window> {
    let sides: Option<Vec<f64>> = text.split(',').map(|side| side.trim().parse().ok()).collect();
    let sides = sides.and_then(|sides| sides.try_into().ok());
    let sides =
        sides.ok_or_else(|| Error::usage(format!("--bbox takes four numbers, W,S,E,N, and not {text:?}")))?;
    Ok(Window::Asked { sides, crs: None })
}

impl Inputs<'_> {
    pub fn read_one(&self, report: &Report) -> Result<Layer> {
        let read = || Ok(vec![Layer::read_with(&self.paths[0], &self.options[0])?]);
        Ok(report.reading(self.paths, read)?.swap_remove(0))
    }

    pub fn has_box(&self) -> bool {
        self.options.iter().any(|options| options.window.is_some())
    }

    /// The options of an input, once the first has told which CRS a box for all is in.
    pub fn options_beside(&self, input: usize, first: &Layer, options: &Options) -> ReadOptions {
        let mut own = self.options[input].clone();
        if let (true, Some(Window::Asked { crs, .. })) = (self.shares_box[input], &mut own.window) {
            *crs = first.crs.clone().filter(|_| !options.assume_same_crs).map(Box::new);
        }
        own
    }

    /// A box in a layer's coordinates, with their CRS if it counts. Among three layers, one with no CRS may be taken to be
    /// in that of either other, so its box says nothing.
    pub fn extent(&self, layer: &Layer, bounds: Bounds, options: &Options) -> Option<(Bounds, Option<Crs>)> {
        let crs = layer.crs.clone().filter(|_| !options.assume_same_crs);
        (layer.crs.is_some() || self.paths.len() <= 2).then_some((bounds, crs))
    }

    /// Reads inputs that have no box. Of a large one, `operation` may need only what is near the others.
    pub fn read_needed(
        &self,
        operation: Option<Operation>,
        options: &Options,
    ) -> Result<Vec<(Layer, Taken)>> {
        let last = operation.and_then(|operation| self.large_input(operation));
        let read = |input: usize, options: &ReadOptions| Layer::read_taking(&self.paths[input], options);
        let all = (0..self.paths.len()).into_par_iter();
        let mut outcomes: Vec<_> =
            all.map(|input| (Some(input) != last).then(|| read(input, &self.options[input]))).collect();
        if let Some(last) = last {
            let extent = |other: usize| {
                let (layer, _) = outcomes[other].as_ref()?.as_ref().ok()?;
                self.extent(layer, layer.shapes.bounds(), options)
            };
            let others = (0..self.paths.len()).filter(|&other| (other == 0) != (last == 0));
            let window = others.map(extent).collect::<Option<_>>().map(Window::Near);
            outcomes[last] = Some(read(last, &ReadOptions { window, ..self.options[last].clone() }));
        }
        // Every file is read to its end, so that the error is that of the first, whichever thread is quicker.
        outcomes.into_iter().flatten().collect()
    }

    /// The input that is worth reading last.
    fn large_input(&self, operation: Operation) -> Option<usize> {
        let sizes: Vec<u64> = self.paths.iter().map(|path| Layer::size_at(path).unwrap_or(0)).collect();
        let (input, &size) = sizes.iter().enumerate().max_by_key(|&(_, size)| size)?;
        let is_large = size >= LARGE.max(LEAD * (sizes.iter().sum::<u64>() - size));
        (is_large && !operation.keeps_lone(input, sizes.len())).then_some(input)
    }

    /// A value for all inputs that none has needed is a mistake, unless it corrects a system that they share.
    pub fn settle_shared(&self, layers: &mut [Layer], taken: &[Taken]) -> Result<()> {
        let unused = |option: fn(&ReadOptions) -> &Option<Given>, is_taken: fn(&Taken) -> bool| {
            let shares =
                |input: &usize| option(&self.options[*input]).as_ref().is_some_and(|given| given.is_shared);
            let inputs: Vec<_> = (0..taken.len()).filter(shares).collect();
            let given = option(&self.options[*inputs.first()?]).as_ref()?;
            (!inputs.iter().any(|&input| is_taken(&taken[input]))).then_some((&given.text, inputs))
        };
        if let Some((name, _)) = unused(|options| &options.geometry_column, |taken| taken.geometry_column) {
            return Err(Error::usage(format!("no input has a column {name:?} for the geometry")));
        }
        let Some((text, inputs)) = unused(|options| &options.crs, |taken| taken.crs) else { return Ok(()) };
        let (given, systems) = (
            Crs::given_and_known(text)?,
            Vec::from_iter(inputs.iter().filter_map(|&input| layers[input].crs.clone())),
        );
        if !systems.iter().all(|own| own.is_same_as(&systems[0])) {
            return Err(Error::usage(format!(
                "each input has a CRS of its own; say which is wrong, as in --crs 2={text}"
            )));
        }
        for (input, own) in inputs.into_iter().zip(systems).filter(|(_, own)| !own.is_same_as(&given)) {
            let layer = &mut layers[input];
            layer
                .notices
                .push(format!("{}: it names {own}, and was taken to be in {given}, as asked", layer.name));
            layer.crs = Some(given.clone());
        }
        Ok(())
    }
}

/// How many features were read, and of how many if the file has more.
pub(super) fn features_read(layer: &Layer) -> String {
    match &layer.name.excerpt {
        Some(excerpt) if excerpt.total > layer.len() => format!("{} of {}", layer.len(), excerpt.total),
        _ => layer.len().to_string(),
    }
}
