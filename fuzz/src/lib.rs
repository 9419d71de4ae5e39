//! What the fuzz targets share. They go through files, as users do, so point `TMPDIR` at a RAM disk.

use std::sync::Once;

use overlace::Layer;

/// Parts the files of one input.
const DIVIDER: &[u8] = b"\n====\n";

/// Cuts `data` at each divider into files of these extensions, and reads the first of them.
pub fn read_parts(extensions: &[&str], mut data: &[u8]) {
    // On one thread, the coverage of an input is the same every time.
    static POOL: Once = Once::new();
    POOL.call_once(|| {
        rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap()
    });

    let folder = tempfile::tempdir().unwrap();
    let path = |extension| folder.path().join("input").with_extension(extension);
    for extension in extensions {
        let end = data.windows(DIVIDER.len()).position(|window| window == DIVIDER);
        std::fs::write(path(extension), &data[..end.unwrap_or(data.len())]).unwrap();
        let Some(end) = end else { break };
        data = &data[end + DIVIDER.len()..];
    }
    if let Ok(layer) = Layer::read(path(&extensions[0])) {
        layer.crs();
        for row in 0..layer.len().min(8) {
            layer.geometry(row);
            assert!(layer.fields().take(8).all(|(name, _)| layer.value(row, name).is_some()));
        }
    }
}
