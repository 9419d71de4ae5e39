//! The bracket tree of a CRS in well-known text, version 1 or 2.

/// The deepest nesting that is read.
const MAX_DEPTH: usize = 64;

/// `KEYWORD[values..., children...]`
#[derive(Clone, Debug, Default)]
pub(in crate::crs) struct Node {
    /// In upper case.
    pub keyword: String,
    /// Numbers, bare words, and texts with their quotes.
    pub values: Vec<String>,
    pub children: Vec<Node>,
}

impl Node {
    /// Reads the first tree in `text`. Esri puts a vertical CRS after it, which becomes its last child.
    pub fn parse(mut text: &str) -> Option<Self> {
        let mut root = Self::take(&mut text)?;
        let next = Self::take(&mut text.trim_start_matches(','));
        root.children.extend(next.filter(|next| next.keyword == "VERTCS"));
        Some(root)
    }

    /// Takes one tree off the start of a text.
    pub fn take(rest: &mut &str) -> Option<Self> {
        let keyword = token(rest)?;
        Self::parse_body(keyword, rest, 0)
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

    pub fn number(&self, index: usize) -> Result<f64, String> {
        let number = self.value(index).and_then(|text| text.parse().ok());
        number
            .filter(|number: &f64| number.is_finite())
            .ok_or_else(|| format!("its {} lacks a number", self.keyword))
    }

    pub fn all(&self, keywords: &[&str]) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| keywords.contains(&child.keyword.as_str()))
    }

    pub fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.all(keywords).next()
    }

    pub fn required(&self, keywords: &[&str]) -> Result<&Self, String> {
        self.child(keywords).ok_or_else(|| format!("its {} has no {}", self.keyword, keywords[0]))
    }

    /// `AUTHORITY:CODE`
    pub fn code(&self) -> Option<String> {
        let id = self.child(&["AUTHORITY", "ID"])?;
        Some(format!("{}:{}", id.value(0)?.to_uppercase(), id.value(1)?))
    }

    pub fn is_version_1(&self) -> bool {
        self.keyword.ends_with("CS")
    }

    /// Whether it is version 1 with no code and no axes, as Esri writes it.
    pub fn is_in_esri_style(&self) -> bool {
        fn is_plain(node: &Node) -> bool {
            !["AUTHORITY", "AXIS", "COMPD_CS", "EXTENSION"].contains(&node.keyword.as_str())
                && node.children.iter().all(is_plain)
        }
        self.is_version_1() && is_plain(self)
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
