//! The quick first pass over a KML text, which finds its folders and where their placemarks are.

use std::ops::Range;

use super::schema::Schemas;
use crate::formats::limits::check_depth;
use crate::formats::xml::{Cursor, Tag};
use crate::{Error, Result};

const CONTAINERS: [&str; 2] = ["Document", "Folder"];
const PICTURES: [&str; 3] = ["GroundOverlay", "PhotoOverlay", "ScreenOverlay"];

#[derive(Default)]
pub(super) struct Outline {
    /// Each comes before those inside it.
    pub folders: Vec<Folder>,
    pub schemas: Schemas,
    /// Where the network links lead.
    pub links: Vec<String>,
    /// The name of each element that holds data and is not read.
    pub left_out: Vec<String>,
}

/// A `Folder` or a `Document`.
pub(super) struct Folder {
    pub name: String,
    /// Those that are directly in it.
    pub placemarks: Vec<Range<usize>>,
    is_outermost: bool,
}

impl Folder {
    fn is_wrapping(&self) -> bool {
        self.is_outermost && self.placemarks.is_empty()
    }
}

impl Outline {
    /// Folders get the names that GDAL and QGIS give their layers. The outermost is called `stem` if it has no name,
    /// and `linked_as` in any case.
    pub fn scan(text: &str, stem: &str, linked_as: Option<&str>) -> Result<Self> {
        let (mut outline, mut xml) = (Self::default(), Cursor::new(text, 0));
        while let Some(root) = xml.root()? {
            if !root.is("kml") && !root.is_any(&CONTAINERS) {
                return Err(
                    xml.error(root.at, format!("it is not KML: expected <kml>, found <{}>", root.name))
                );
            }
            outline.folder(&mut xml, &root, stem.into(), 0)?;
        }
        if outline.folders.is_empty() {
            return Err(Error::data("it is empty, or is not KML"));
        }
        // An outermost folder is only a wrapping, unless it has placemarks or the file has no other.
        let last = outline.folders.pop_if(|last| last.is_wrapping());
        outline.folders.retain(|folder| !folder.is_wrapping());
        outline.folders.extend(last.filter(|_| outline.folders.is_empty()));
        if let Some((name, first)) =
            linked_as.zip(outline.folders.first_mut().filter(|first| first.is_outermost))
        {
            first.name = name.into();
        }
        Ok(outline)
    }

    fn folder(&mut self, xml: &mut Cursor, tag: &Tag, name: String, depth: usize) -> Result<()> {
        check_depth(depth)?;
        // The place of the next child among those that KML calls features.
        let (own, mut place) = (self.folders.len(), 0);
        self.folders.push(Folder { name, placemarks: Vec::new(), is_outermost: depth == 0 });
        while let Some(child) = xml.child(tag)? {
            if child.is("Placemark") || self.schemas.of_element(child.name).is_some() {
                xml.skip(&child)?;
                self.folders[own].placemarks.push(child.at..xml.position());
            } else if child.is_any(&CONTAINERS) && tag.is("kml") {
                self.folder(xml, &child, self.folders[own].name.clone(), depth)?;
            } else if child.is_any(&CONTAINERS) {
                self.folder(xml, &child, format!("Layer{place}"), depth + 1)?;
            } else if child.is("NetworkLink") {
                let link = xml.element(child, 0)?;
                let target = link.child("Link").or(link.child("Url")).and_then(|link| link.child("href"));
                self.links.extend(target.map(|href| href.trimmed_text().into_owned()));
            } else if child.is_any(&PICTURES) {
                xml.skip(&child)?;
                self.left_out.push(child.name.into());
            } else {
                self.other_child(xml, child, own)?;
                continue;
            }
            place += 1;
        }
        Ok(())
    }

    fn other_child<'a>(&mut self, xml: &mut Cursor<'a>, child: Tag<'a>, folder: usize) -> Result<()> {
        if child.is("name") {
            let name = xml.element(child, 0)?.trimmed_text();
            if !name.is_empty() {
                self.folders[folder].name = name.into_owned();
            }
        } else if child.is("Schema") {
            self.schemas.add(&xml.element(child, 0)?);
        } else if xml.skip(&child)?.contains("coordinates>") {
            self.left_out.push(child.name.into());
        }
        Ok(())
    }
}
