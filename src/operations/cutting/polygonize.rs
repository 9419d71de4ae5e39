//! The faces that lines enclose.

use super::dangles::{dangles, near_miss_notice};
use super::{Cut, knives};
use crate::Result;
use crate::collect::rows::Pieces;
use crate::collect::rows::face_rows::FaceRows;
use crate::dcel::{FaceId, Id, Links};
use crate::faces::overlay::{Overlay, Wanted};
use crate::faces::sources::Operand;
use crate::kernel::{Dimension, Lists, Point, Shapes};
use crate::monitor::Monitor;
use crate::notice::{Notice, counted};
use crate::operations::tolerances::oversized::Tolerances;
use crate::operations::zm::{self, Origin};
use crate::operations::{Input, Name};

pub(crate) struct PolygonizeOptions {
    pub snap: Option<f64>,
}

/// One piece for each bounded face, in sweep order, with the first label in it for its source.
pub(crate) fn polygonize_shapes(
    lines: &Input<'_>,
    labels: Option<&Input<'_>>,
    PolygonizeOptions { snap }: PolygonizeOptions,
    monitor: &Monitor,
) -> Result<Cut> {
    labels.iter().try_for_each(|labels| labels.require("labels must be points", &[Dimension::Point]))?;
    let none = Shapes::default();
    let (knives, _) = knives(lines, &none, snap, monitor)?;
    let layers = [&knives, labels.map_or(&none, |labels| labels.shapes)];
    let overlay = Overlay::new(
        &layers.map(|layer| Operand::of((0..).zip(layer.iter()))),
        Wanted::Faces,
        None,
        monitor,
    )?;

    // The outside is the first face.
    let count = overlay.faces.count() - 1;
    let cover = FaceRows((0..=count as u32).map(|face| face.checked_sub(1)).collect());
    let mut shapes = monitor.stage("rows", || cover.shapes(&overlay, count, monitor))?;
    zm::from_layer(&mut shapes, Origin::unmoved(lines.shapes), monitor)?;
    let labels_in = labels_in_faces(&overlay);
    let rows = labels_in.iter().skip(1).map(|rows| rows.first().copied());
    let mut notices = Tolerances { snap, ..Tolerances::default() }.oversized([lines]);
    notices.extend(dangle_notices(&overlay, &lines.name, &knives));
    notices.extend(labels.into_iter().flat_map(|labels| label_notices(&labels_in, labels)));
    Ok(Cut { pieces: Pieces::of_one_layer(shapes, rows), shares: Vec::new(), notices })
}

/// The labels in each face, in ascending order. One on the border between two faces is in neither.
fn labels_in_faces(overlay: &Overlay<'_>) -> Lists<u32> {
    let Overlay { graph, faces, sources, .. } = overlay;
    let leaving = graph.leaving();
    let face_at = |vertex| -> Option<FaceId> {
        let Some(first) = leaving[vertex].some() else { return Some(faces.around(graph, vertex)) };
        let face = faces.left_of[first];
        graph.edges.fan(first).all(|half| faces.left_of[half] == face).then_some(face)
    };
    let found = graph
        .point_sources
        .iter()
        .filter_map(|&(vertex, point)| Some((face_at(vertex)?.index(), sources.points[point as usize].row)));
    let mut found: Vec<_> = found.collect();
    found.sort_unstable();
    found.dedup();
    Lists::grouped(faces.count(), found.iter().copied())
}

fn dangle_notices(overlay: &Overlay<'_>, name: &Name, lines: &Shapes) -> Vec<Notice> {
    let ends: Vec<Point> = dangles(overlay).map(|(_, end)| end).collect();
    let count = counted(ends.len(), "dangling end");
    let all = ends.first().map(|Point { x, y }| format!("{name}: {count} (first at {x}, {y})").into());
    all.into_iter().chain(near_miss_notice(ends, name, lines, &Shapes::default())).collect()
}

fn label_notices(labels_in: &Lists<u32>, labels: &Input<'_>) -> Vec<String> {
    let faces = || labels_in.iter().skip(1);
    let faces_with = |test: fn(usize) -> bool| -> Vec<usize> {
        faces().enumerate().filter(|(_, rows)| test(rows.len())).map(|(face, _)| face).collect()
    };
    // Labels with no geometry have a notice of their own.
    let mut is_stray: Vec<bool> = labels.shapes.iter().map(|shape| !shape.is_empty()).collect();
    faces().flatten().for_each(|&row| is_stray[row as usize] = false);
    let kinds = [
        (faces_with(|count| count == 0), "face", "with no label"),
        (faces_with(|count| count > 1), "face", "with several labels took the first"),
        (
            (0..is_stray.len()).filter(|&row| is_stray[row]).map(|row| labels.name.row(row)).collect(),
            "label",
            "in no face",
        ),
    ];
    let notice = |(rows, noun, what): (Vec<usize>, _, _)| {
        Some(format!(
            "{}: {} {what} (first: {noun} {})",
            labels.name,
            counted(rows.len(), noun),
            rows.first()?
        ))
    };
    kinds.into_iter().filter_map(notice).collect()
}
