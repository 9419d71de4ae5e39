//! The bracket tree of a coordinate system in well-known text, version 1 or 2.

use std::fmt;

/// The deepest nesting that is read.
const MAX_DEPTH: usize = 64;

/// `KEYWORD[values..., children...]`
#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    /// In upper case.
    pub keyword: String,
    /// Numbers, bare words, and texts with their quotes.
    pub values: Vec<String>,
    pub children: Vec<Node>,
}

impl Node {
    /// Reads the first tree in `text`. Esri puts a vertical system after the horizontal one.
    pub fn parse(mut text: &str) -> Option<Self> {
        let keyword = token(&mut text)?;
        Self::parse_body(keyword, &mut text, 0)
    }

    fn parse_body(keyword: &str, rest: &mut &str, depth: usize) -> Option<Self> {
        *rest = rest.strip_prefix(['[', '(']).filter(|_| depth < MAX_DEPTH)?;
        let mut node = Self { keyword: keyword.to_uppercase(), ..Self::default() };
        loop {
            let token = token(rest)?;
            if rest.starts_with(['[', '(']) {
                node.children.push(Self::parse_body(token, rest, depth + 1)?);
            } else {
                node.values.push(token.to_owned());
            }
            if let Some(after) = rest.strip_prefix([']', ')']) {
                *rest = after.trim_start();
                return Some(node);
            }
            *rest = rest.strip_prefix(',')?;
        }
    }

    pub fn name(&self) -> Option<&str> {
        self.value(0)
    }

    pub fn value(&self, index: usize) -> Option<&str> {
        Some(self.values.get(index)?.trim_matches('"'))
    }

    pub fn set_name(&mut self, name: &str) {
        if let Some(first) = self.values.first_mut() {
            *first = format!("\"{name}\"");
        }
    }

    pub fn identifier(&self) -> Option<(&str, &str)> {
        let id = self.children.iter().find(|child| child.is_identifier())?;
        Some((id.value(0)?, id.value(1)?))
    }

    pub fn is_identifier(&self) -> bool {
        matches!(self.keyword.as_str(), "AUTHORITY" | "ID")
    }

    pub fn is_version_1(&self) -> bool {
        self.keyword.ends_with("CS")
    }

    /// Whether two trees differ only in layout, number format, and the names that carry no meaning.
    pub fn means_the_same(&self, other: &Self) -> bool {
        let is_label =
            ["CS", "CRS", "UNIT", "SPHEROID", "ELLIPSOID"].iter().any(|end| self.keyword.ends_with(end));
        let same_value = |(a, b): (&String, &String)| match (a.parse::<f64>(), b.parse::<f64>()) {
            (Ok(a), Ok(b)) => (a - b).abs() <= 1e-10 * a.abs(),
            _ => a.eq_ignore_ascii_case(b),
        };
        self.keyword == other.keyword
            && self.values.len() == other.values.len()
            && self.children.len() == other.children.len()
            && self.values.iter().zip(&other.values).skip(is_label.into()).all(same_value)
            && self.children.iter().zip(&other.children).all(|(a, b)| a.means_the_same(b))
    }
}

/// Takes a quoted text or a bare word, and the white space around it.
fn token<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let mut is_quoted = false;
    let end = rest.find(|letter| {
        is_quoted ^= letter == '"';
        !is_quoted && ",[]()".contains(letter)
    })?;
    let token;
    (token, *rest) = rest.split_at(end);
    Some(token.trim()).filter(|token| !token.is_empty())
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items: Vec<_> =
            self.values.iter().cloned().chain(self.children.iter().map(Self::to_string)).collect();
        write!(f, "{}[{}]", self.keyword, items.join(","))
    }
}
