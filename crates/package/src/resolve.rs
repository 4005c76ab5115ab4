//! Choosing one version of each package, by backtracking with conflict-directed backjumping (Prosser).
//!
//! A dead end names the packages whose versions led to it. Any other choice is then left without trying its other
//! versions, so an impossible demand is reported at once, however many unrelated packages came before it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::rc::Rc;

use crate::{BUILT_IN, Constraint, Error, Manifest, Package, Result, Version, is_built_in};

/// The most versions to try. Real indexes need a few hundred.
const ATTEMPT_LIMIT: usize = 200_000;

/// Everything that `root` needs, nearest first. `candidates` lists a package's versions in order of preference.
pub fn resolve(root: &Manifest, candidates: &dyn Fn(&str) -> Vec<Package>) -> Result<Vec<Package>> {
    let built_in = BUILT_IN.map(|(name, version)| (name.to_owned(), version));
    let mut resolver = Resolver {
        candidates,
        known: BTreeMap::new(),
        fixed: built_in.into_iter().chain([(root.name.clone(), root.version.clone())]).collect(),
        demands: demands_of(root).collect(),
        chosen: Vec::new(),
        conflict: None,
        attempts: 0,
    };
    match resolver.satisfy(0) {
        Ok(()) => Ok(resolver.chosen),
        Err(_) => Err(Error(resolver.conflict.map(|conflict| conflict.message).unwrap_or_default())),
    }
}

#[derive(Clone)]
struct Demand {
    package: String,
    constraint: Constraint,
    by: (String, Version),
}

fn demands_of(manifest: &Manifest) -> impl Iterator<Item = Demand> {
    manifest.dependencies.iter().cloned().map(|(package, constraint)| Demand {
        package,
        constraint,
        by: (manifest.name.clone(), manifest.version.clone()),
    })
}

struct Conflict {
    message: String,
    /// Whether no version at all meets the demands, rather than just the one that was chosen.
    is_final: bool,
}

/// The packages of which another version might avoid a dead end.
type Culprits = BTreeSet<String>;

struct Resolver<'a> {
    candidates: &'a dyn Fn(&str) -> Vec<Package>,
    known: BTreeMap<String, Rc<[Package]>>,
    /// The built-in packages and the root, which have one version each.
    fixed: BTreeMap<String, Version>,
    demands: Vec<Demand>,
    chosen: Vec<Package>,
    /// The one to report: the first met, which is among the preferred versions, with final ones going first.
    conflict: Option<Conflict>,
    attempts: usize,
}

impl Resolver<'_> {
    /// Meets the demands from position `first` on.
    fn satisfy(&mut self, first: usize) -> std::result::Result<(), Culprits> {
        for position in first..self.demands.len() {
            let Demand { package, constraint, by } = self.demands[position].clone();
            let chosen = self.chosen.iter().map(|chosen| &chosen.manifest).find(|chosen| chosen.name == package);
            match self.fixed.get(&package).or(chosen.map(|chosen| &chosen.version)) {
                Some(version) if constraint.admits(version) => {}
                Some(_) => {
                    self.note_conflict(&package);
                    return Err(Culprits::from([package, by.0]));
                }
                None => return self.choose(&package, position + 1),
            }
        }
        Ok(())
    }

    fn choose(&mut self, name: &str, next: usize) -> std::result::Result<(), Culprits> {
        let mut culprits: Culprits = self.demands_on(name).map(|demand| demand.by.0.clone()).collect();
        let candidates = self.versions(name);
        let fitting: Vec<_> =
            candidates.iter().filter(|package| self.meets_all(name, &package.manifest.version)).collect();
        if fitting.is_empty() {
            self.note_conflict(name);
        }
        for package in fitting {
            self.attempts += 1;
            if self.attempts > ATTEMPT_LIMIT {
                return Err(Culprits::new());
            }
            let demanded = self.demands.len();
            self.demands.extend(demands_of(&package.manifest));
            self.chosen.push(package.clone());
            let Err(mut deeper) = self.satisfy(next) else { return Ok(()) };
            self.chosen.pop();
            self.demands.truncate(demanded);
            if !deeper.remove(name) {
                return Err(deeper);
            }
            culprits.append(&mut deeper);
        }
        Err(culprits)
    }

    /// Each version once, from the first place that has it.
    fn versions(&mut self, name: &str) -> Rc<[Package]> {
        let list = || {
            let mut seen = BTreeSet::new();
            (self.candidates)(name)
                .into_iter()
                .filter(|package| seen.insert(package.manifest.version.clone()))
                .collect()
        };
        self.known.entry(name.to_owned()).or_insert_with(list).clone()
    }

    fn demands_on(&self, name: &str) -> impl Iterator<Item = &Demand> {
        self.demands.iter().filter(move |demand| demand.package == name)
    }

    fn meets_all(&self, name: &str, version: &Version) -> bool {
        self.demands_on(name).all(|demand| demand.constraint.admits(version))
    }

    fn note_conflict(&mut self, name: &str) {
        if self.conflict.as_ref().is_some_and(|conflict| conflict.is_final) {
            return;
        }
        let mut versions: Vec<Version> = match self.fixed.get(name) {
            Some(version) => vec![version.clone()],
            None => self.versions(name).iter().map(|package| package.manifest.version.clone()).collect(),
        };
        versions.sort();
        let is_final = !versions.iter().any(|version| self.meets_all(name, version));
        let mut message = match versions.is_empty() {
            true => format!("the package {name} was not found"),
            false => format!("no version of {name} meets every constraint"),
        };
        for Demand { constraint, by: (by, version), .. } in self.demands_on(name) {
            _ = write!(message, "\n  {by} {version} needs {name} {constraint}");
        }
        if !versions.is_empty() {
            let versions: Vec<String> = versions.iter().map(Version::to_string).collect();
            let place = if is_built_in(name) { "built into tadka" } else { "available" };
            _ = write!(message, "\n  {place}: {}", versions.join(", "));
        }
        if is_final || self.conflict.is_none() {
            self.conflict = Some(Conflict { message, is_final });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `a 1.0.0: b ^1.0.0; c 2.0.0`
    fn manifest(text: &str) -> Manifest {
        let (head, needs) = text.split_once(':').unwrap_or((text, ""));
        let (name, version) = head.split_once(' ').unwrap();
        let needs = needs.split(';').filter_map(|need| need.trim().split_once(' '));
        let needs: Vec<String> = needs.map(|(name, constraint)| format!("{name:?}: {constraint:?}")).collect();
        let json = format!(r#"{{"name": {name:?}, "version": {version:?}, "dependencies": {{{}}}}}"#, needs.join(","));
        Manifest::parse(json.as_bytes()).unwrap()
    }

    fn outcome(root: &str, index: &[&str]) -> String {
        let packages: Vec<Package> =
            index.iter().map(|text| Package { root: "".into(), manifest: manifest(text) }).collect();
        let candidates =
            |name: &str| packages.iter().filter(|package| package.manifest.name == name).cloned().collect();
        match resolve(&manifest(root), &candidates) {
            Ok(chosen) => chosen.iter().map(|package| package.manifest.id()).collect::<Vec<_>>().join(" "),
            Err(problem) => problem.to_string(),
        }
    }

    #[test]
    fn an_earlier_choice_is_revised() {
        let index = ["a 2.0.0", "a 1.0.0: app 1.0.0", "b 2.0.0: base ^4.0.0", "b 1.0.0: c ^1.0.0", "c 1.0.0: a ^1.0.0"];
        assert_eq!(outcome("app 1.0.0: a >=1.0.0; b >=1.0.0; base ^3.0.0", &index), "a-1.0.0 b-1.0.0 c-1.0.0");
    }

    #[test]
    fn the_constraint_solvers_need_no_package() {
        assert_eq!(outcome("app 1.0.0: clp-pakcs >= 3.0.0, < 4.0.0", &["clp-pakcs 3.2.0"]), "");
    }

    #[test]
    fn a_conflict_names_the_constraints_that_clash() {
        let index = ["a 1.0.0: c ^1.0.0", "b 1.0.0: c >= 2.0.0", "c 2.0.0", "c 1.5.0"];
        assert_eq!(
            outcome("app 1.0.0: a 1.0.0; b 1.0.0", &index),
            "no version of c meets every constraint\n  a 1.0.0 needs c ^1.0.0\n  b 1.0.0 needs c >= 2.0.0\n  available: 1.5.0, 2.0.0"
        );
        assert_eq!(outcome("app 1.0.0: z 1.0.0", &index), "the package z was not found\n  app 1.0.0 needs z 1.0.0");
        assert!(outcome("app 1.0.0: base ^2.0.0", &index).ends_with("needs base ^2.0.0\n  built into tadka: 3.4.0"));
    }

    #[test]
    fn unrelated_choices_are_not_retried() {
        let versions = |name: String| (0..5).map(move |minor| format!("{name} 1.{minor}.0"));
        let mut index: Vec<String> = (0..30).flat_map(|number| versions(format!("m{number}"))).collect();
        index.extend(["a 2.0.0", "a 1.0.0", "z 1.0.0: a 1.0.0"].map(str::to_owned));
        let needs: String = (0..30).map(|number| format!("m{number} ^1.0.0; ")).collect();
        let index: Vec<&str> = index.iter().map(String::as_str).collect();
        assert!(outcome(&format!("app 1.0.0: a >=1.0.0; {needs} z 1.0.0"), &index).starts_with("a-1.0.0 m0-1.0.0"));
    }
}
