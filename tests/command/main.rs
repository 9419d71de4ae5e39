//! The overlay subcommands, run as a user would.

mod attributes;
mod bbox;
mod coverage;
mod failures;
mod fields;
mod losses;
mod manual;
mod messages;
mod options;
mod sample;
mod sizes;
mod tables;

use std::path::Path;
use std::process::Command;

use geo::Area;
use overlace::Layer;
use tempfile::TempDir;

/// A folder to run the command in.
struct Desk(TempDir);

struct Outcome {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Desk {
    /// With the sample pair in it.
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for name in ["counties.geojson", "zones.geojson"] {
            std::fs::copy(Path::new("data").join(name), desk.path(name)).unwrap();
        }
        desk
    }

    /// With the files of a folder of fixtures in it.
    fn with_fixture(folder: &str) -> Self {
        let desk = Self::new();
        for entry in std::fs::read_dir(Path::new("tests/fixtures").join(folder)).unwrap() {
            let entry = entry.unwrap();
            std::fs::copy(entry.path(), desk.0.path().join(entry.file_name())).unwrap();
        }
        desk
    }

    /// What a command that succeeds prints before its closing line.
    fn told(&self, arguments: &str) -> String {
        let outcome = self.run(&format!("{arguments} -o out.parquet"));
        assert_eq!(outcome.code, 0, "{}", outcome.stderr);
        outcome.stderr.lines().filter(|line| line.starts_with("notice:")).collect::<Vec<_>>().join("\n")
    }

    /// A numeric field of the result.
    fn numbers(&self, arguments: &str, field: &str) -> Vec<f64> {
        let layer = self.layer(arguments);
        (0..layer.len()).map(|row| layer.value(row, field).unwrap().to_string().parse().unwrap()).collect()
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    /// Writes boxes of height 1, each given by its left side, its right side and its properties.
    fn strips(&self, name: &str, strips: &[(f64, f64, &str)]) -> &Self {
        let feature = |(left, right, properties): &(f64, f64, &str)| {
            let geometry = format!(
                r#"{{"type":"Polygon","coordinates":[[[{left},0],[{right},0],[{right},1],[{left},1]]]}}"#
            );
            format!(r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{geometry}}}"#)
        };
        let features = strips.iter().map(feature).collect::<Vec<_>>().join(",");
        let crs = r#""crs":{"type":"name","properties":{"name":"EPSG:32631"}}"#;
        self.file(name, &format!(r#"{{"type":"FeatureCollection",{crs},"features":[{features}]}}"#))
    }

    fn file(&self, name: &str, text: &str) -> &Self {
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    fn run(&self, arguments: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_overlace"));
        let output = command.args(arguments.split(' ')).current_dir(self.0.path()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            code: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    fn layer(&self, arguments: &str) -> Layer {
        let outcome = self.run(&format!("{arguments} -o out.parquet"));
        assert_eq!((outcome.code, outcome.stdout.as_str()), (0, ""), "{}", outcome.stderr);
        Layer::read(self.path("out.parquet")).unwrap()
    }

    /// The result as its fields with their types, then each row's values and area.
    fn table(&self, arguments: &str) -> Vec<String> {
        let layer = self.layer(arguments);
        let header =
            layer.fields().map(|(name, kind)| format!("{name}:{kind}")).collect::<Vec<_>>().join(" ");
        let rows = (0..layer.len()).map(|row| {
            let values: Vec<_> =
                layer.fields().map(|(name, _)| layer.value(row, name).unwrap().to_string()).collect();
            format!(
                "{}={}",
                values.join(","),
                layer.geometry(row).map_or(0.0, |geometry| geometry.unsigned_area())
            )
        });
        [header].into_iter().chain(rows).collect()
    }
}
