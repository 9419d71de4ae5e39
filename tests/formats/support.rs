//! A scratch folder, and layers as text that tests can compare.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use overlace::{Layer, Result, Value};
use wkt::ToWkt;

/// Polygons with every kind of attribute that all formats hold.
pub const SAMPLE: &str = r#"{"type":"FeatureCollection",
"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::2154"}},"features":[
{"type":"Feature","properties":{"fid":"007","big":9007199254740993,"real":0.30000000000000004,"flag":true,
 "day":"2024-02-29","text":"Zoë \"日本\"; a,b"},"geometry":{"type":"Polygon","coordinates":
 [[[0.1,0],[9,0],[9,9],[0,9],[0.1,0]],[[2,2],[2,4],[4,4],[2,2]]]}},
{"type":"Feature","properties":{"fid":"007","big":-5,"real":-1e-300,"flag":false,"day":"1969-12-31",
 "text":"=1+1"},"geometry":{"type":"MultiPolygon","coordinates":
 [[[[10,0],[11,0],[11,1],[10,0]]],[[[20,0],[21,0],[21,1e-7],[20,0]]]]}},
{"type":"Feature","properties":null,"geometry":null}]}"#;

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn read(&self, name: &str) -> Result<Layer> {
        Layer::read(self.path(name))
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs a shell command in the folder, with `$OVERLACE` as the binary.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Output {
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).env("OVERLACE", env!("CARGO_BIN_EXE_overlace"));
        shell.current_dir(self.0.path()).output().unwrap()
    }

    pub fn run(&self, arguments: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_overlace"));
        command.args(arguments.split(' ')).current_dir(self.0.path()).output().unwrap()
    }

    #[cfg(unix)]
    pub fn start(&self, arguments: &str) -> Running {
        let mut command = Command::new(env!("CARGO_BIN_EXE_overlace"));
        Running(command.args(arguments.split(' ')).arg("-q").current_dir(self.0.path()).spawn().unwrap())
    }
}

#[cfg(unix)]
pub struct Running(std::process::Child);

#[cfg(unix)]
impl Running {
    /// Sends a signal once something is true, unless the command ends first, and waits for its end.
    pub fn signal_when(mut self, signal: &str, is_time: impl Fn() -> bool) -> std::process::ExitStatus {
        while self.0.try_wait().unwrap().is_none() {
            if is_time() {
                let script = format!("kill -s {signal} {}", self.0.id());
                assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
                break;
            }
            std::thread::sleep(std::time::Duration::from_micros(200));
        }
        self.0.wait().unwrap()
    }
}

pub fn parse(extension: &str, content: impl AsRef<[u8]>) -> Result<Layer> {
    Layer::read(Folder::new().put(&format!("layer.{extension}"), content))
}

pub fn fixture_path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/fixtures", name].iter().collect()
}

pub fn fixture(name: &str) -> Layer {
    Layer::read(fixture_path(name)).unwrap()
}

pub fn sample() -> Layer {
    parse("geojson", SAMPLE).unwrap()
}

/// A layer of these geometries, with a row number each.
pub fn from_wkt(geometries: &[&str]) -> Layer {
    let rows = geometries.iter().enumerate().map(|(row, wkt)| format!("{row},\"{wkt}\"\n"));
    parse("csv", format!("n,WKT\n{}", rows.collect::<String>())).unwrap()
}

/// Writes a layer and reads it again. Also returns the writer's notices.
pub fn through(layer: &Layer, extension: &str) -> (Layer, Vec<String>) {
    let path = Folder::new();
    let notices = layer.write(path.path(&format!("out.{extension}"))).unwrap();
    (path.read(&format!("out.{extension}")).unwrap(), notices)
}

pub fn geometries(layer: &Layer) -> Vec<String> {
    (0..layer.len())
        .map(|row| layer.geometry(row).map_or("null".into(), |shape| shape.wkt_string()))
        .collect()
}

pub fn values<'a>(layer: &'a Layer, field: &str) -> Vec<Value<'a>> {
    (0..layer.len()).map(|row| layer.value(row, field).expect("the field exists")).collect()
}

/// A line for each field, with its type and values.
pub fn table(layer: &Layer) -> String {
    let lines = layer.fields().map(|(name, kind)| format!("{name}: {kind} {:?}", values(layer, name)));
    lines.collect::<Vec<_>>().join("\n")
}

pub fn text(text: &str) -> Value<'_> {
    Value::Text(text.into())
}

#[track_caller]
pub fn assert_fails<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message:?} does not mention {cause:?}");
}

#[track_caller]
pub fn assert_noted(notices: &[String], fact: &str) {
    assert!(notices.iter().any(|notice| notice.contains(fact)), "{notices:?} do not mention {fact:?}");
}
