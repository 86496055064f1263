//! Which source file imports from which.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// A module's path from the root of its crate, such as `["synth", "tone"]`.
pub type Module = Vec<String>;

/// The modules of one crate and their code, without comments and tests, which may reach anywhere.
pub struct Crate(pub BTreeMap<Module, File>);

pub struct File {
    pub path: PathBuf,
    /// All but its `use` and `mod` statements.
    pub body: String,
    /// The paths that it names in `use` statements, and whether it offers each to others.
    uses: Vec<(Vec<String>, bool)>,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The paths in a tree such as `a::{b, c::{self, d}}`.
fn expand(tree: &str) -> Vec<Vec<String>> {
    let (mut paths, mut path, mut stems) = (Vec::new(), Vec::new(), vec![0]);
    for piece in tree.split_inclusive(['{', '}', ',', ';']) {
        let words = piece.split(" as ").next().unwrap().split(|c| !is_word(c));
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        path.extend(words.iter().filter(|&&word| word != "self").map(|&word| word.to_owned()));
        if piece.ends_with('{') {
            stems.push(path.len());
            continue;
        }
        paths.extend((!words.is_empty()).then(|| path.clone()));
        stems.pop_if(|_| piece.ends_with('}'));
        path.truncate(*stems.last().unwrap());
    }
    paths
}

impl File {
    fn new(path: PathBuf, text: &str) -> Self {
        let (mut body, mut uses, mut statement) = (String::new(), Vec::new(), String::new());
        let text = text.replace("pub(in crate::", "pub(in_");
        let lines = text.lines().take_while(|line| *line != "mod tests {").map(str::trim);
        for line in lines.filter(|line| !line.starts_with("//")) {
            let is_public = line.starts_with("pub");
            let bare = line.split_once(' ').filter(|_| is_public).map_or(line, |(_, rest)| rest);
            if bare.starts_with("use ") || !statement.is_empty() {
                statement += line;
            } else if !bare.starts_with("mod ") {
                body.extend([line, "\n"]);
            }
            if statement.ends_with(';') {
                let (visibility, tree) = statement.split_once("use ").unwrap();
                uses.extend(expand(tree).into_iter().map(|path| (path, !visibility.is_empty())));
                statement.clear();
            }
        }
        Self { path, body, uses }
    }

    /// The paths that its code needs. Only passing a name on is no need.
    fn needs(&self) -> Vec<Vec<String>> {
        let words: BTreeSet<&str> = self.body.split(|c| !is_word(c)).collect();
        let used = self.uses.iter().filter(|(path, is_public)| {
            !is_public || path.last().is_some_and(|name| words.contains(name.as_str()))
        });
        let inline = self.body.split(|c| !is_word(c) && c != ':').filter(|it| it.contains("::"));
        let inline = inline.map(|path| path.split("::").map(str::to_owned).collect());
        used.map(|(path, _)| path.clone()).chain(inline).collect()
    }
}

impl Crate {
    /// `source` is its `src` folder.
    pub fn read(source: &Path) -> Self {
        let (mut files, mut folders) = (Vec::new(), vec![source.to_owned()]);
        while let Some(folder) = folders.pop() {
            for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
                if path.file_stem().unwrap().to_str().unwrap().ends_with("tests") {
                } else if path.is_dir() {
                    folders.push(path);
                } else if path.extension().is_some_and(|extension| extension == "rs") {
                    let text = std::fs::read_to_string(&path).unwrap();
                    files.push((path.strip_prefix(source).unwrap().to_owned(), text));
                }
            }
        }
        Self::of(files)
    }

    /// From each file's path within `src`, and its text.
    pub fn of(files: impl IntoIterator<Item = (PathBuf, String)>) -> Self {
        let entry = |(path, text): (PathBuf, String)| {
            let stem = path.with_extension("");
            let mut module: Module = stem.iter().map(|it| it.display().to_string()).collect();
            module.pop_if(|last| last == "mod" || last == "lib");
            (module, File::new(path, &text))
        };
        Self(files.into_iter().map(entry).collect())
    }

    /// The module that defines what `path` names in module `from`; or `from`, if it is another crate's.
    fn resolve(&self, from: &Module, path: &[String]) -> Module {
        let [first, rest @ ..] = path else { return from.clone() };
        let child = [&from[..], &path[..1]].concat();
        // A function may share the name of its module, as in `use replay::replay`.
        let import = self.0[from].uses.iter().find(|(used, _)| {
            used.last() == Some(first) && (used[0] != *first || rest.is_empty() && used.len() > 1)
        });
        match (first.as_str(), import) {
            ("crate", _) => self.resolve(&Vec::new(), rest),
            ("super", _) => self.resolve(&from[..from.len().saturating_sub(1)].to_vec(), rest),
            _ if self.0.contains_key(&child) => self.resolve(&child, rest),
            (_, Some((used, _))) => self.resolve(from, &[used, rest].concat()),
            _ => from.clone(),
        }
    }

    /// The other modules whose items `module` uses.
    pub fn imports(&self, module: &Module) -> BTreeSet<Module> {
        let needs = self.0[module].needs();
        needs.iter().map(|path| self.resolve(module, path)).filter(|it| it != module).collect()
    }

    /// Each group of files that import each other, directly or by way of others.
    pub fn circles(&self) -> BTreeSet<Vec<&Path>> {
        let imports: BTreeMap<_, _> = self.0.keys().map(|it| (it, self.imports(it))).collect();
        let reach = |start: &Module| {
            let (mut reached, mut open) = (BTreeSet::new(), Vec::from_iter(&imports[start]));
            while let Some(module) = open.pop() {
                if reached.insert(module) {
                    open.extend(&imports[module]);
                }
            }
            reached
        };
        let reach: BTreeMap<_, _> = self.0.keys().map(|it| (it, reach(it))).collect();
        let circle = |module: &Module| {
            let back = reach[module].iter().filter(|&&other| reach[other].contains(module));
            back.map(|&other| self.0[other].path.as_path()).collect::<Vec<_>>()
        };
        self.0.keys().map(circle).filter(|circle| !circle.is_empty()).collect()
    }
}
