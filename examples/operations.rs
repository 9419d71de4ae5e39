//! Runs one operation of `Layer` on files with the fields `number`, `people` and `use`, and prints its notices.
//!
//! `cargo run --example operations OPERATION OUTPUT A [B]`. `python/tests/test_interfaces.py` compares it with the command.

use overlace::{Layer, Operation, Options, Summary};

fn main() -> overlace::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [operation, output, inputs @ ..] = &arguments[..] else {
        panic!("give an operation, an output and inputs")
    };
    let layers = inputs.iter().map(Layer::read).collect::<overlace::Result<Vec<_>>>()?;
    let (plain, sharing) = (&Options::default(), &Options::default().apportion(["people"]));
    let result = match (operation.as_str(), &layers[..]) {
        ("clip", [a, b]) => a.overlay(b, Operation::Clip, plain)?,
        ("dissolve", [a]) => a.dissolve(&["use"], &["number"], plain)?,
        ("overlaps", [a, b]) => a.overlaps(b, &["use"], &["use"], plain)?,
        ("summarize", [zones, source]) => {
            let summary = Summary::default().sum(["people"]).mean(["number"]).largest(["use"]).share(["use"]);
            zones.summarize(source, &summary, plain)?
        }
        ("split", [a, lines]) => a.split(lines, sharing)?,
        ("polygonize", [lines]) => lines.polygonize(None, plain)?,
        ("check", [a]) => a.check(plain)?.problems().clone(),
        ("clean", [a]) => a.clean(plain)?,
        (overlay, layers) => Layer::overlay_all(layers, overlay.parse()?, sharing)?,
    };
    let written = result.write(output)?;
    for notice in layers.iter().chain([&result]).flat_map(Layer::notices).chain(&written) {
        println!("{notice}");
    }
    Ok(())
}
