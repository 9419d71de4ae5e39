//! Each folder of `src` uses only those above it, and no files use each other in a cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const FOLDERS: [&str; 14] = [
    "kernel",
    "index",
    "dcel",
    "sweep",
    "faces",
    "subdivision",
    "plan",
    "collect",
    "operations",
    "table",
    "crs",
    "layer",
    "formats",
    "cli",
];

/// A path from the root of the crate.
type Name = Vec<String>;

/// The code of each module, without its comments and its tests.
struct Modules(BTreeMap<Name, String>);

/// Every path that a `use` tree such as `a::{b, c::{d, e}}` spells.
fn spell(tree: &str) -> Vec<Name> {
    let (stem, branches) = tree.split_once('{').unwrap_or((tree, ""));
    let words = stem.split(" as ").next().unwrap().split("::").map(str::trim).filter(|word| !word.is_empty());
    let (stem, mut depth): (Name, _) = (words.map(String::from).collect(), 0);
    let Some((branches, _)) = branches.rsplit_once('}') else { return vec![stem] };
    let branches = branches.split(|letter| {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        letter == ',' && depth == 0
    });
    let leaves = branches.filter(|branch| !branch.trim().is_empty()).flat_map(spell);
    leaves.map(|leaf| [stem.clone(), leaf].concat()).collect()
}

impl Modules {
    fn read(&mut self, folder: &Path, name: &Name) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let own = [name.clone(), Vec::from_iter((!["mod", "lib"].contains(&stem)).then(|| stem.into()))]
                .concat();
            if path.is_dir() {
                self.read(&path, &own);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = std::fs::read_to_string(&path).unwrap();
                let lines = text.split("\nmod tests {").next().unwrap().lines();
                self.0.insert(
                    own,
                    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
                );
            }
        }
    }

    fn of_the_crate() -> Self {
        let mut modules = Self(BTreeMap::new());
        modules.read(Path::new("src"), &Vec::new());
        modules
    }

    /// The paths that a module imports or spells out, from the root.
    fn paths_in(&self, module: &Name) -> Vec<Name> {
        let code = &self.0[module];
        let imported = code.split("use ").skip(1).flat_map(|rest| spell(rest.split(';').next().unwrap()));
        let words = code.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
        let spelled = words.filter(|word| word.contains("::") && !word.ends_with(':')).flat_map(spell);
        let from_root = |path: Name| {
            let ups = path.iter().take_while(|word| *word == "super").count();
            let whole = match path.first()?.as_str() {
                "crate" => return Some(path[1..].to_vec()),
                "super" => return Some([&module[..module.len() - ups], &path[ups..]].concat()),
                "self" => [module, &path[1..]].concat(),
                _ => [&module[..], &path].concat(),
            };
            self.0.contains_key(whole.get(..=module.len())?).then_some(whole)
        };
        imported.chain(spelled).filter_map(from_root).collect()
    }

    /// The module that defines an item, however often it is exported again.
    fn home(&self, path: &Name) -> Name {
        let depth = (0..=path.len()).rfind(|&depth| self.0.contains_key(&path[..depth])).unwrap();
        let module = path[..depth].to_vec();
        let mut imports = self.paths_in(&module).into_iter();
        let import = imports.find(|import| import.last().is_some_and(|last| path.get(depth) == Some(last)));
        let has_parts = self.0.keys().any(|other| other.len() > depth && other.starts_with(&module));
        import.filter(|import| has_parts && import != path).map_or(module, |import| self.home(&import))
    }

    /// The modules that each uses, other than those that it is part of and its own parts.
    fn uses(&self) -> BTreeMap<&Name, BTreeSet<Name>> {
        let used = |module: &Name| {
            let homes = self.paths_in(module).into_iter().map(|path| self.home(&path));
            homes.filter(|home| !home.starts_with(module) && !module.starts_with(home)).collect()
        };
        self.0.keys().map(|module| (module, used(module))).collect()
    }

    /// The modules that are left once all that lie on no cycle are taken away.
    fn cycles(&self) -> Vec<String> {
        let mut uses = self.uses();
        let is_end = |uses: &BTreeMap<&Name, BTreeSet<Name>>, module: &Name| {
            uses[module].iter().all(|used| !uses.contains_key(used))
                || uses.values().all(|used| !used.contains(module))
        };
        while let Some(end) = uses.keys().copied().find(|module| is_end(&uses, module)) {
            uses.remove(end);
        }
        uses.keys().map(|module| module.join("::")).collect()
    }
}

#[test]
fn no_folder_uses_a_later_one() {
    let level =
        |module: &Name| FOLDERS.iter().position(|folder| module.first().is_some_and(|own| own == folder));
    for (module, used) in
        Modules::of_the_crate().uses().into_iter().filter(|(module, _)| level(module).is_some())
    {
        let later: Vec<_> = used.iter().filter(|used| level(used) > level(module)).collect();
        assert!(later.is_empty(), "{module:?} uses {later:?}");
    }
}

#[test]
fn no_files_use_each_other_in_a_cycle() {
    assert_eq!(Modules::of_the_crate().cycles(), [""; 0]);
}

#[test]
fn a_cycle_is_seen_through_braces_and_exports() {
    let files = [
        ("", "pub use a::B;"),
        ("a", "pub use self::b::B; pub use c::C; struct A;"),
        ("a::b", "use super::{A, c::{C, D}};"),
        ("a::c", "fn f(_: crate::B) {}"),
        ("a::d", "use super::{A, B};"),
    ];
    let modules = Modules(files.iter().map(|&(name, code)| (spell(name).remove(0), code.into())).collect());
    assert_eq!(modules.cycles(), ["a::b", "a::c"]);
}
