//! The part of the plane from which features are wanted.

use crate::advice::Setting;
use crate::crs::{self, Crs, Reach};
use crate::kernel::{Bounds, Point};
use crate::layer::Boxes;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) enum Window {
    /// At least the features whose boxes meet this one. It is in the layer's own system, unless it has another.
    Asked { sides: [f64; 4], crs: Option<Box<Crs>> },
    /// At least the features that can meet layers of these extents. An index decides how many more are read.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Near(Vec<(Bounds, Option<Crs>)>),
}

impl Window {
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Asked { sides, .. }
                if !sides.iter().all(|side| side.is_finite()) || sides[1] > sides[3] =>
            {
                Err(Error::usage(format!(
                    "{sides:?} is no box: give west, south, east and north, in that order"
                )))
            }
            _ => Ok(()),
        }
    }

    /// The boxes that a feature of a layer in this system must meet to be kept, if some are to be left out.
    pub fn asked_of(&self, own: Option<&Crs>) -> Result<Option<Boxes>> {
        let Self::Asked { sides: [west, south, east, north], crs } = self else { return Ok(None) };
        let is_in_degrees =
            crs.as_deref().or(own).is_some_and(|crs| crs.is_geographic() && !crs.has_other_angles());
        if west > east && !is_in_degrees {
            return Err(Error::usage(
                "the west of the box is beyond its east, and it is not in longitude and latitude",
            ));
        }
        let wrap = if west > east { 360.0 } else { 0.0 };
        let turned = |turn: f64| Bounds {
            min: Point::new(west + turn, *south),
            max: Point::new(east + (turn + wrap), *north),
        };
        let Some((from, to)) = crs.as_deref().zip(own).filter(|(from, to)| !from.is_same_as(to)) else {
            // Longitudes may run from 0 to 360. But a box that ends at one side of the map does not touch the other.
            let repeats = [-360.0, 360.0].map(turned).map(|Bounds { mut min, mut max }| {
                min.x = if min.x == 180.0 { min.x.next_up() } else { min.x };
                max.x = if max.x == -180.0 && wrap == 0.0 { max.x.next_down() } else { max.x };
                Bounds { min, max }
            });
            let repeats = repeats.into_iter().filter(|_| is_in_degrees);
            return Ok(Some(Boxes([turned(0.0)].into_iter().chain(repeats).collect())));
        };
        let moved = crs::reach(turned(0.0), from, to).map_err(|_| {
            Error::data(format!("the box cannot be moved from {from} to {to}"))
                .advise("give each input its own " + Setting::named("bbox") + ", in its own CRS")
        })?;
        Ok(Some(Boxes(moved.boxes)))
    }

    /// Boxes that every wanted feature meets, if any can be told before the layer is read.
    pub fn enough_for(&self, own: Option<&Crs>) -> Option<Boxes> {
        let extents = match self {
            // Its geometries may yet name a system.
            Self::Asked { crs: Some(_), .. } if own.is_none() => return None,
            Self::Asked { .. } => return self.asked_of(own).ok()?,
            Self::Near(extents) => extents.iter().filter(|(bounds, _)| !bounds.is_empty()),
        };
        let moved = extents.map(|(bounds, crs)| match crs {
            Some(from) if !from.is_same_as(own?) => {
                let Reach { boxes, doubt } = crs::reach(*bounds, from, own?).ok()?;
                Some(boxes.into_iter().map(|bounds| bounds.grown(doubt)).collect())
            }
            _ => Some(vec![*bounds]),
        });
        Some(Boxes(moved.collect::<Option<Vec<_>>>()?.concat()))
    }
}
