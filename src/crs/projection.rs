//! A projection with its parameters, put together strictly: one that would go unused is an error.

use std::ops::Index;

use super::datum::Ellipsoid;
use super::methods::Role::*;
use super::methods::*;
use super::names::are_alike;

/// Where x and y point, in the order in which files hold them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Axes {
    EastNorth,
    WestSouth,
    SouthWest,
}

impl Axes {
    pub fn from_directions(directions: &[&str]) -> Result<(Self, bool), String> {
        let initial = |direction: &&str| match direction.to_lowercase().as_str() {
            cardinal @ ("east" | "north" | "west" | "south") => cardinal.as_bytes()[0].into(),
            _ => '?',
        };
        Self::from_initials(&directions.iter().map(initial).collect::<String>())
    }

    /// From the initials of the declared directions. Also tells whether north comes first.
    pub fn from_initials(initials: &str) -> Result<(Self, bool), String> {
        match initials {
            // Around a pole, both axes point north or both south.
            "en" | "nn" | "ss" => Ok((Self::EastNorth, false)),
            "ne" => Ok((Self::EastNorth, true)),
            "ws" => Ok((Self::WestSouth, false)),
            "sw" => Ok((Self::SouthWest, false)),
            _ => Err("the directions of its axes are not supported".into()),
        }
    }
}

/// A parameter as a definition states it.
pub(super) struct Stated {
    /// A name in any dialect, or the EPSG's code.
    name: String,
    value: f64,
    /// The metres or radians in its unit, if it has one of its own.
    unit: Option<f64>,
}

impl Stated {
    pub fn new(name: &str, value: f64, unit: Option<f64>) -> Self {
        Self { name: name.into(), value, unit }
    }
}

/// A projection as a definition states it.
pub(super) struct Statement<'a> {
    /// A name in any dialect, or the EPSG's code.
    pub method: &'a str,
    pub parameters: Vec<Stated>,
    pub axes: Option<Axes>,
    /// The metres in a unit of the axes.
    pub unit: f64,
    /// The degrees in a unit of the angles, and the metres in one of the lengths, that state none.
    pub implied_units: (f64, f64),
}

#[derive(Clone, Debug)]
pub(super) struct Projection {
    pub method: &'static Method,
    /// By role. Those that the method implies are filled in.
    values: [f64; Role::ALL.len()],
    pub axes: Axes,
    /// The metres in a unit of the axes.
    pub unit: f64,
}

impl Index<Role> for Projection {
    type Output = f64;

    fn index(&self, role: Role) -> &f64 {
        &self.values[role as usize]
    }
}

type Given = [Option<f64>; Role::ALL.len()];

impl Projection {
    pub fn new(mut statement: Statement<'_>) -> Result<Self, String> {
        if !(statement.unit > 0.0 && statement.unit.is_finite()) {
            return Err("its unit has no size".into());
        }
        statement.settle_esri_terms()?;
        let name = statement.method;
        let is_named = |method: &&Method| {
            let names = [method.code, method.name, method.gdal, method.esri];
            names.iter().chain(method.aliases).any(|known| are_alike(known, name))
        };
        let mut outcome = Err(format!("its projection, {name}, is not supported"));
        for method in METHODS.iter().filter(is_named) {
            outcome = Self::fit(method, &statement);
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    fn fit(method: &'static Method, statement: &Statement<'_>) -> Result<Self, String> {
        let given = statement.by_role(method)?;
        let takes = |role| method.parameters.iter().any(|parameter| parameter.role == role);
        let axes = statement.axes.unwrap_or(match method.code {
            SOUTH_ORIENTATED => Axes::WestSouth,
            _ => Axes::EastNorth,
        });
        let mut projection = Self { method, values: [0.0; _], axes, unit: statement.unit };
        for role in Role::ALL {
            let value = given[role as usize].filter(|_| takes(role));
            projection.values[role as usize] = value.unwrap_or_else(|| projection.implied(role, &given));
        }
        let needs = |role| match role {
            Parallel1 => !projection.is_cylinder(),
            Azimuth => true,
            _ => false,
        };
        if let Some(missing) =
            method.parameters.iter().find(|known| needs(known.role) && given[known.role as usize].is_none())
        {
            return Err(format!("it lacks the parameter \"{}\"", missing.name));
        }
        let is_used =
            |role: Role| given[role as usize].is_none_or(|value| is_near(role, value, projection[role]));
        if !Role::ALL.into_iter().all(is_used) || !projection.is_sound() {
            return Err(format!("its parameters do not suit its projection, {}", method.name));
        }
        Ok(projection)
    }

    /// The value of a parameter that is left out, given those that come before it.
    fn implied(&self, role: Role, given: &Given) -> f64 {
        let formula = self.method.formula;
        match role {
            Latitude if self.method.code == POLAR_B || formula == Formula::PolarStereographicC => {
                90_f64.copysign(given[Parallel1 as usize].unwrap_or(0.0))
            }
            Parallel1 if [LAMBERT_1SP, POLAR_A].contains(&self.method.code) => self[Latitude],
            Parallel2
                if matches!(formula, Formula::Lambert | Formula::Albers | Formula::EquidistantConic) =>
            {
                self[Parallel1]
            }
            Rotation if matches!(formula, Formula::Hotine | Formula::HotineFromCentre) => self[Azimuth],
            Scale => 1.0,
            _ => 0.0,
        }
    }

    fn is_sound(&self) -> bool {
        let suits_method = match (self.method.code, self.method.formula) {
            (POLAR_A, _) => is_near(Latitude, self[Latitude].abs(), 90.0),
            (_, Formula::Mercator | Formula::WebMercator) => self[Latitude] == 0.0,
            (_, Formula::Krovak | Formula::ModifiedKrovak) => {
                self.method.name.contains("North") == (self.axes == Axes::EastNorth)
            }
            _ => true,
        };
        let is_latitude = |role| self[role].abs() < 90.0 || is_near(role, self[role].abs(), 90.0);
        suits_method && self[Scale] > 0.0 && [Latitude, Parallel1, Parallel2].into_iter().all(is_latitude)
    }

    /// Whether x is proportional to the longitude alone.
    pub fn is_cylinder(&self) -> bool {
        use Formula::*;
        matches!(
            self.method.formula,
            Mercator | WebMercator | CylindricalEqualArea | Equirectangular | Miller
        )
    }

    /// Whether x is proportional to the longitude along each parallel, which is straight.
    #[cfg(feature = "reproject")]
    pub fn is_pseudocylinder(&self) -> bool {
        use Formula::*;
        matches!(self.method.formula, Sinusoidal | Mollweide | Robinson | EqualEarth)
    }

    /// The same by the method that takes the ellipsoid for a sphere, if there is another such.
    pub fn on_sphere(&self) -> Option<Self> {
        let is_twin = |method: &&Method| method.formula == self.method.formula && method.is_spherical();
        let method = METHODS.iter().find(is_twin).filter(|_| !self.method.is_spherical())?;
        Some(Self { method, ..self.clone() })
    }

    pub fn has_angles_of(&self, other: &Self) -> bool {
        let mut angles = Role::ALL.into_iter().filter(|role| role.quantity() == Quantity::Angle);
        angles.all(|role| is_near(role, self[role], other[role]))
    }

    pub fn is_same_as(&self, other: &Self, ellipsoid: Ellipsoid) -> bool {
        let (one, another) = (self.normal_values(ellipsoid), other.normal_values(ellipsoid));
        self.method.formula == other.method.formula
            && (self.method.formula != Formula::Unsupported || self.method.name == other.method.name)
            && (ellipsoid.is_sphere() || self.method.is_spherical() == other.method.is_spherical())
            && self.axes == other.axes
            && (self.unit / other.unit - 1.0).abs() < 1e-9
            && Role::ALL.into_iter().all(|role| is_near(role, one[role as usize], another[role as usize]))
    }

    /// The parameters, put in one way where a formula can be stated in several.
    pub fn normal_values(&self, ellipsoid: Ellipsoid) -> [f64; Role::ALL.len()] {
        let mut values = self.values;
        let [first, second, scale] = [Parallel1, Parallel2, Scale].map(|role| role as usize);
        match self.method.formula {
            Formula::Lambert | Formula::Albers | Formula::EquidistantConic
                if values[first] > values[second] =>
            {
                values.swap(first, second);
            }
            Formula::Mercator => {
                let (sine, cosine) = std::mem::take(&mut values[first]).to_radians().sin_cos();
                values[scale] *= cosine / (1.0 - ellipsoid.squared_eccentricity() * sine * sine).sqrt();
            }
            _ => {}
        }
        values
    }
}

/// Whether two values differ only as one number does when it is printed and converted: by about a millimetre.
fn is_near(role: Role, one: f64, other: f64) -> bool {
    let gap = (one - other).abs();
    match role.quantity() {
        Quantity::Angle => gap.min((gap - 360.0).abs()) < 1e-8,
        Quantity::Length => gap < 1e-3,
        Quantity::Ratio => gap < 2e-10,
    }
}

impl Statement<'_> {
    fn by_role(&self, method: &Method) -> Result<Given, String> {
        let mut given: Given = [None; _];
        for Stated { name, value, unit } in &self.parameters {
            let role =
                role_of(name, method).ok_or_else(|| format!("its parameter \"{name}\" is not supported"))?;
            let value = value
                * match role.quantity() {
                    Quantity::Angle => unit.map_or(self.implied_units.0, degrees_in),
                    Quantity::Length => unit.unwrap_or(self.implied_units.1),
                    Quantity::Ratio => unit.unwrap_or(1.0),
                };
            if !value.is_finite() || given[role as usize].replace(value).is_some_and(|other| other != value) {
                return Err(format!("its parameter \"{name}\" has no one value"));
            }
        }
        Ok(given)
    }

    fn take(&mut self, name: &str) -> Option<f64> {
        let index = self.parameters.iter().position(|stated| are_alike(&stated.name, name))?;
        Some(self.parameters.remove(index).value)
    }

    /// Esri has parameters for what others say by the method or the axes.
    fn settle_esri_terms(&mut self) -> Result<(), String> {
        if self.take("Auxiliary_Sphere_Type").is_some_and(|kind| kind != 0.0) {
            return Err("its auxiliary sphere is not supported".into());
        }
        if let Some(x_scale) = self.take("X_Scale") {
            self.axes = Some(match (x_scale, self.take("Y_Scale"), self.take("XY_Plane_Rotation")) {
                (1.0, Some(1.0), Some(0.0)) if self.method == "Krovak" => Axes::SouthWest,
                (-1.0, Some(1.0), Some(90.0)) if self.method == "Krovak" => Axes::EastNorth,
                _ => return Err("the directions of its axes are not supported".into()),
            });
        }
        if self.method == "Orthographic"
            && self.parameters.iter().any(|stated| stated.name == "Longitude_Of_Center")
        {
            self.method = "Orthographic (Spherical)";
        }
        if self.method == "Behrmann" {
            let value = self.take("Standard_Parallel_1").unwrap_or(30.0);
            self.parameters.push(Stated::new("Standard_Parallel_1", value, None));
        }
        Ok(())
    }
}

/// One name means different things in different methods, so the method's own come first.
fn role_of(name: &str, method: &Method) -> Option<Role> {
    const FORMER: [(&str, Role); 3] = [
        ("Azimuth of initial line", Azimuth),
        ("Scale factor on initial line", Scale),
        ("Standard_Parallel", Parallel1),
    ];
    let mut parameters = method.parameters.iter().chain(METHODS.iter().flat_map(|method| method.parameters));
    (Role::ALL.into_iter().find(|role| role.keys().contains(&name)))
        .or_else(|| {
            let names = |known: &Parameter| [known.code, known.name, known.gdal, known.esri];
            Some(parameters.find(|known| names(known).iter().any(|known| are_alike(known, name)))?.role)
        })
        .or_else(|| Some(FORMER.iter().find(|(former, _)| are_alike(former, name))?.1))
}

/// The degrees in an angular unit, given its radians, which every source rounds in its own way.
pub(super) fn degrees_in(radians: f64) -> f64 {
    let degrees = radians.to_degrees();
    let exact = [1.0, 0.9, 1.0 / 60.0, 1.0 / 3600.0];
    exact.into_iter().find(|exact| (degrees / exact - 1.0).abs() < 1e-7).unwrap_or(degrees)
}
