//! The invariants of a subdivision, as a test that can be run.

use super::build::extract::Extract;
use super::build::frame::EdgeList;
use super::build::parents::Parent;
use super::records::{Dcel, infinity};
use super::{Form, Subdivision};
use crate::dcel::{EdgeId, HalfEdgeId, Id, Links, Table, VertexId};
use crate::kernel::Site;
use crate::{Error, Result};

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::data(format!("broken subdivision: {}", fault()))) }
}

impl<F, E, V, R: Form> Subdivision<F, E, V, R> {
    /// Checks that the links agree with each other, that Euler's formula holds, and that the drawing has the same
    /// edges and faces as the records, with no crossing. Every public operation keeps all this true.
    ///
    /// # Errors
    /// Describes the first fault.
    pub fn check(&self) -> Result<()> {
        self.dcel.check_links()?;
        self.dcel.check_cycles()?;
        self.dcel.check_euler()?;
        self.dcel.check_drawing()
    }
}

impl<R: Links> Dcel<R> {
    fn half_edge_ids(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.edge_ids().flat_map(EdgeId::halves)
    }

    fn check_links(&self) -> Result<()> {
        let edges = &self.edges;
        for half in self.half_edge_ids() {
            let next = edges.next(half);
            self.edge(next.edge())?;
            self.vertex(edges.origin(half))?;
            require(edges.prev(next) == half, || format!("{half:?} is not before its next"))?;
            require(edges.origin(next) == edges.target(half), || {
                format!("{half:?} ends away from its next")
            })?;
            require(edges.left(next) == edges.left(half), || {
                format!("{half:?} and its next differ in face")
            })?;
            let is_far = edges.origin(half) == infinity();
            require(is_far == self.far_ends.contains_key(&half), || {
                format!("{half:?} has the wrong kind of start")
            })?;
        }
        Ok(())
    }

    /// Every half-edge must be reached once from its vertex, and once from its face.
    fn check_cycles(&self) -> Result<()> {
        let mut visits: Table<HalfEdgeId, [u32; 2]> = vec![[0; 2]; 2 * self.edges.count()].into();
        for (vertex, half) in
            self.leaving.ids().flat_map(|vertex| self.around_vertex(vertex).map(move |half| (vertex, half)))
        {
            require(self.edges.origin(half) == vertex, || format!("{vertex:?} lists an edge of another"))?;
            visits[half][0] += 1;
        }
        for face in self.face_ids() {
            for half in self.around_face(face) {
                require(self.edges.left(half) == face, || format!("{face:?} lists an edge of another"))?;
                visits[half][1] += 1;
            }
            let outer = self.boundaries(face).outer;
            let is_right_way = |first| self.is_outer(first) == (Some(first) == outer);
            require(self.boundaries(face).all().all(is_right_way), || {
                format!("a boundary of {face:?} runs the wrong way")
            })?;
        }
        self.half_edge_ids()
            .try_for_each(|half| require(visits[half] == [1, 1], || format!("{half:?} is not listed once")))
    }

    fn check_euler(&self) -> Result<()> {
        let mut is_reached: Table<VertexId, bool> = vec![false; self.points.len()].into();
        let (mut vertices, mut components) = (0, 0);
        for start in self.leaving.ids().filter(|&vertex| self.leaving[vertex] != HalfEdgeId::NONE) {
            components += usize::from(!is_reached[start]);
            let mut stack = vec![start];
            while let Some(vertex) = stack.pop() {
                if !std::mem::replace(&mut is_reached[vertex], true) {
                    vertices += 1;
                    stack.extend(self.around_vertex(vertex).map(|half| self.edges.target(half)));
                }
            }
        }
        let (edges, faces) = (self.edge_ids().count(), self.face_ids().count());
        require(vertices + faces == edges + components + 1, || {
            format!(
                "{vertices} vertices, {edges} edges, {faces} faces and {components} components break Euler's formula"
            )
        })
    }

    /// Sweeps the edges afresh, which must give the same links and faces.
    fn check_drawing(&self) -> Result<()> {
        let mut list = EdgeList::default();
        let parent = Parent::add_to(&mut list, self);
        let arrangement = list.arrange()?;
        let (fresh, faces) = (Extract::new(&arrangement, |_| true), parent.faces(&arrangement));
        let counts = (fresh.dcel.vertex_ids().count(), fresh.edges.len());
        require(counts == (self.vertex_ids().count(), self.edge_ids().count()), || {
            "edges cross or touch".into()
        })?;

        let own = |half: HalfEdgeId| {
            let edge = parent.edges(&arrangement, fresh.edges[half.edge()]).next()?;
            let [from, to] = self.geometry(edge.forward());
            Some(edge.halves()[half.side() ^ usize::from(from.order(to).is_gt())])
        };
        fresh.dcel.half_edge_ids().try_for_each(|half| {
            let face = faces[fresh.faces[fresh.dcel.edges.left(half)]];
            let recorded = own(half).map(|half| (Some(self.edges.next(half)), self.edges.left(half)));
            require(recorded == Some((own(fresh.dcel.edges.next(half)), face)), || {
                format!("{:?} is misplaced", own(half))
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use geo::Rect;
    use rstest::rstest;

    use super::*;
    use crate::dcel::HalfEdges;
    use crate::kernel::Point;

    fn move_vertex(dcel: &mut Dcel<HalfEdges>, from: [f64; 2], to: [f64; 2]) {
        let point = dcel.points.iter_mut().skip(1).find(|point| [point.x, point.y] == from).unwrap();
        *point = Point::new(to[0], to[1]);
    }

    #[rstest]
    #[case::link(|dcel: &mut Dcel<_>| Links::link(&mut dcel.edges, HalfEdgeId::new(0), HalfEdgeId::new(0)), "next")]
    #[case::lost_hole(|dcel: &mut Dcel<_>| dcel.faces[Id::new(1)].as_mut().unwrap().holes.clear(), "not listed")]
    #[case::spare_face(|dcel: &mut Dcel<_>| dcel.faces.push(Some(Default::default())), "Euler")]
    #[case::crossing(|dcel: &mut Dcel<_>| move_vertex(dcel, [2.0, 2.0], [9.0, 2.0]), "cross")]
    #[case::stray_hole(|dcel: &mut Dcel<_>| move_vertex(dcel, [0.0, 0.0], [3.0, 3.0]), "misplaced")]
    fn finds_faults(#[case] damage: fn(&mut Dcel<HalfEdges>), #[case] fault: &str) {
        let squares = [Rect::new((0.0, 0.0), (5.0, 5.0)), Rect::new((1.0, 1.0), (2.0, 2.0))];
        let mut map = Subdivision::from_polygons(squares.map(|square| (square, ()))).unwrap();
        map.check().unwrap();
        damage(&mut map.dcel);
        let message = map.check().unwrap_err().to_string();
        assert!(message.contains(fault), "{message}");
    }
}
