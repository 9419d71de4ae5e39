//! Z and M, from file to file.

mod files;
mod operations;
mod planes;

use overlace::{Layer, ReadOptions, WriteOptions};

use crate::support::Folder;

fn read(folder: &Folder, name: &str) -> Layer {
    Layer::read_with(folder.path(name), &ReadOptions::default().keep_zm(true)).unwrap()
}

fn parse(extension: &str, content: impl AsRef<[u8]>) -> Layer {
    let (folder, name) = (Folder::new(), format!("layer.{extension}"));
    folder.put(&name, content);
    read(&folder, &name)
}

fn layer(geometries: &[impl AsRef<str>]) -> Layer {
    let rows = geometries.iter().map(|wkt| format!("\"{}\",1\n", wkt.as_ref()));
    parse("csv", format!("WKT,n\n{}", rows.collect::<String>()))
}

fn written(layer: &Layer, options: &WriteOptions) -> Vec<String> {
    let folder = Folder::new();
    layer.write_with(folder.path("out.csv"), options).unwrap();
    let wkt = |line: &str| {
        line.split('"').nth(1).unwrap().replace(".0 ", " ").replace(".0,", ",").replace(".0)", ")")
    };
    folder.text("out.csv").lines().skip(1).map(wkt).collect()
}

/// The WKT of each row, with no point in whole numbers.
fn texts(layer: &Layer) -> Vec<String> {
    written(layer, &WriteOptions::default())
}

/// The numbers of each vertex of each path.
fn paths(wkt: &str) -> Vec<Vec<Vec<f64>>> {
    let numbers = |vertex: &str| vertex.split(' ').map(|number| number.parse().unwrap()).collect();
    let innermost = wkt.split('(').filter_map(|rest| Some(rest.split_once(')')?.0));
    innermost.map(|path| path.split(',').map(numbers).collect()).collect()
}

fn vertices(rows: &[String]) -> Vec<Vec<f64>> {
    rows.iter().flat_map(|wkt| paths(wkt)).flatten().collect()
}
