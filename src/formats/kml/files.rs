//! The KML files of an input: the one, or those of a KMZ that its main file leads to.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::fs;
use std::io::Read;

use super::outline::Outline;
use crate::formats::compressed::{Archive, Entry};
use crate::formats::location::Location;
use crate::formats::{limits, xml};
use crate::layer::counted;
use crate::notice::Notices;
use crate::{Error, Result};

pub(super) struct File {
    pub text: String,
    pub outline: Outline,
}

#[derive(Default)]
pub(super) struct Files {
    pub all: Vec<File>,
    pub notices: Notices,
    /// The links that lead to no KML file in the same KMZ.
    outside_links: usize,
}

impl Files {
    /// Files get the wrong one of the two extensions, so the content decides.
    pub fn open(source: &Location) -> Result<Self> {
        let (mut files, mut file, mut bytes) = (Self::default(), fs::File::open(&source.path)?, Vec::new());
        file.by_ref().take(2).read_to_end(&mut bytes)?;
        if bytes == b"PK" {
            files.add_zipped(Archive::open(file)?, source)?;
        } else {
            file.read_to_end(&mut bytes)?;
            files.outside_links = files.add(&bytes, None, source)?.links.len();
        }
        Ok(files)
    }

    fn add(&mut self, bytes: &[u8], linked_as: Option<&str>, source: &Location) -> Result<&Outline> {
        let text = xml::decode(bytes, source.options.encoding.as_ref(), &mut self.notices)?.into_owned();
        let outline = Outline::scan(&text, &source.plain_stem(), linked_as)?;
        Ok(&self.all.push_mut(File { text, outline }).outline)
    }

    fn add_zipped(&mut self, mut archive: Archive, source: &Location) -> Result<()> {
        let entries = archive.entries.iter().filter(|entry| entry.extension() == "kml");
        let main = entries.clone().min_by_key(|entry| !entry.path.eq_ignore_ascii_case("doc.kml"));
        let main = resolved("", &main.ok_or_else(|| Error::data("it holds no .kml file"))?.path);
        let mut unread: HashMap<String, Option<Entry>> =
            entries.map(|entry| (resolved("", &entry.path), Some(entry.clone()))).collect();
        let (mut queue, mut size) = (VecDeque::from([main]), 0);
        while let Some(path) = queue.pop_front() {
            self.outside_links += usize::from(!unread.contains_key(&path));
            let Some(entry) = unread.get_mut(&path).and_then(Option::take) else { continue };
            let bytes = archive.read(&entry)?;
            size += bytes.len() as u64;
            limits::check_unpacked(size, archive.size)?;
            let linked_as = (!self.all.is_empty()).then(|| entry.file_stem());
            let outline = self.add(&bytes, linked_as, source);
            let outline = outline.map_err(|cause| Error::data(format!("in {}, {cause}", entry.path)))?;
            queue.extend(outline.links.iter().map(|link| resolved(&entry.path, link)));
        }
        let unread: Vec<_> = unread.values().flatten().map(|entry| &entry.path).collect();
        self.notices.extend(unread.iter().min().map(|first| {
            let files = counted(unread.len(), "KML file");
            format!(
                "left out {files} that its main one does not link to (first: {first}); unzip it to read them"
            )
        }));
        Ok(())
    }

    /// Says what the files hold besides placemarks, if anything.
    pub fn left_out(&self) -> Option<String> {
        let mut counts = BTreeMap::new();
        for name in self.all.iter().flat_map(|file| &file.outline.left_out) {
            *counts.entry(name).or_insert(0) += 1;
        }
        let kinds: Vec<_> = counts.iter().map(|(name, count)| format!("{count} <{name}>")).collect();
        let elements =
            (!kinds.is_empty()).then(|| format!("these elements are not read: {}", kinds.join(", ")));
        let links = (self.outside_links > 0).then(|| {
            format!(
                "its network links are not followed ({}); download their files and read those",
                self.outside_links
            )
        });
        elements.into_iter().chain(links).reduce(|elements, links| format!("{elements}; {links}"))
    }
}

/// The path in a zip file, in lower case, that a link in the file `from` leads to.
fn resolved(from: &str, link: &str) -> String {
    let mut parts: Vec<_> = from.split(['/', '\\']).collect();
    parts.pop();
    for part in link.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/").replace("%20", " ").to_lowercase()
}
