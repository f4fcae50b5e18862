//! A `Cargo.lock`, as the policy sees it.

use std::collections::{HashMap, VecDeque};
use std::path::Path;

use anyhow::{Context, Result, bail};
use phiscript::Host;
use serde::Deserialize;

#[derive(Host, Deserialize)]
pub struct Lock {
    #[serde(rename = "package")]
    pub packages: Vec<Package>,
    /// For each package, the one before it on a shortest path from the workspace.
    #[serde(skip)]
    reached_from: Vec<Option<usize>>,
}

#[derive(Host, Deserialize)]
pub struct Package {
    #[phi(readonly)]
    pub name: String,
    #[phi(readonly)]
    pub version: String,
    /// Where it comes from. The workspace's own packages have none.
    #[phi(readonly)]
    pub source: Option<String>,
    #[serde(skip)]
    pub findings: Vec<Finding>,
    #[serde(default)]
    dependencies: Vec<String>,
    #[serde(skip)]
    index: usize,
}

#[derive(Host, Clone, Copy, PartialEq)]
pub enum Level {
    Allow,
    Warn,
    Deny,
}

#[derive(Host)]
pub struct Finding {
    pub level: Level,
    pub message: String,
    pub path: Vec<String>,
}

#[phiscript::methods]
impl Package {
    /// Records a finding, unless its level is `Allow`.
    pub fn flag(&mut self, level: Level, message: String, path: Vec<String>) {
        if level != Level::Allow {
            self.findings.push(Finding { level, message, path });
        }
    }

    /// Its version's major, minor and patch numbers, for sorting.
    pub fn numbers(&self) -> Vec<u64> {
        self.version.split(['.', '-', '+']).take(3).map_while(|part| part.parse().ok()).collect()
    }
}

#[phiscript::methods]
impl Lock {
    /// The names on a shortest path from the workspace to `package`.
    pub fn path_to(&self, package: &Package) -> Vec<&str> {
        let back = std::iter::successors(Some(package.index), |index| *self.reached_from.get(*index)?);
        let mut path: Vec<_> =
            back.filter_map(|index| Some(self.packages.get(index)?.name.as_str())).collect();
        path.reverse();
        path
    }
}

impl Lock {
    pub fn read(path: &Path) -> Result<Lock> {
        let text =
            std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
        Lock::parse(&text).with_context(|| format!("{} is not a valid lock file", path.display()))
    }

    pub fn count(&self, level: Level) -> usize {
        self.packages
            .iter()
            .flat_map(|package| &package.findings)
            .filter(|finding| finding.level == level)
            .count()
    }

    fn parse(text: &str) -> Result<Lock> {
        let mut lock: Lock = toml::from_str(text)?;
        lock.packages.iter_mut().enumerate().for_each(|(index, package)| package.index = index);
        lock.reached_from = shortest_paths(&lock.packages, &dependencies(&lock.packages)?);
        Ok(lock)
    }
}

/// The indexes of each package's dependencies, which are written `name [version [(source)]]`.
fn dependencies(packages: &[Package]) -> Result<Vec<Vec<usize>>> {
    let mut by_name = HashMap::<&str, Vec<&Package>>::new();
    packages.iter().for_each(|package| by_name.entry(&package.name).or_default().push(package));
    let find = |user: &Package, entry: &str| {
        let mut words = entry.splitn(3, ' ');
        let candidates = words.next().and_then(|name| by_name.get(name)).into_iter().flatten();
        let (version, source) = (words.next(), words.next().map(|source| source.trim_matches(['(', ')'])));
        let same_version =
            candidates.filter(|package| version.is_none_or(|version| version == package.version));
        // A git source is written here without its commit. With no source, a local package is meant first.
        let from =
            |package: &Package| package.source.as_deref().and_then(|own| own.split('#').next()) == source;
        match same_version.min_by_key(|package| !from(package)) {
            Some(package) => Ok(package.index),
            None => bail!("{} depends on `{entry}`, which is not listed", user.name),
        }
    };
    packages
        .iter()
        .map(|package| package.dependencies.iter().map(|entry| find(package, entry)).collect())
        .collect()
}

fn shortest_paths(packages: &[Package], dependencies: &[Vec<usize>]) -> Vec<Option<usize>> {
    let mut queue: VecDeque<_> =
        packages.iter().filter(|package| package.source.is_none()).map(|package| package.index).collect();
    let mut reached_from = vec![None; packages.len()];
    while let Some(user) = queue.pop_front() {
        for &used in &dependencies[user] {
            if packages[used].source.is_some() && reached_from[used].is_none() {
                reached_from[used] = Some(user);
                queue.push_back(used);
            }
        }
    }
    reached_from
}
