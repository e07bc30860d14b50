//! Finds the sibling modules that import each other, directly or by way of others.

use std::collections::{BTreeMap, BTreeSet};

use super::modules::{Modules, Segments};

/// Ends the search through imports that name each other, as `use anyhow::anyhow` does.
const MOST_RE_EXPORTS: usize = 8;

/// For each module, the siblings that it or anything inside it imports, each with one such importer.
type Graph = BTreeMap<Segments, BTreeMap<Segments, Segments>>;

/// Describes each circle that has a folder in it, by the imports that make it.
pub fn find(modules: &Modules) -> Vec<String> {
    let graph = sibling_imports(modules);
    let mut circles = BTreeSet::new();
    for folder in graph.keys().filter(|path| modules[*path].is_folder) {
        let mut circle = reachable(&graph, folder);
        circle.retain(|other| reachable(&graph, other).contains(folder));
        circles.extend((!circle.is_empty()).then_some(circle));
    }
    let describe = |circle: BTreeSet<&Segments>| {
        let imports = circle.iter().flat_map(|member| &graph[*member]);
        let lines = imports
            .filter(|(sibling, _)| circle.contains(sibling))
            .map(|(sibling, user)| format!("\n  {} uses {}", user.join("::"), sibling.join("::")));
        lines.collect()
    };
    circles.into_iter().map(describe).collect()
}

fn reachable<'a>(graph: &'a Graph, start: &'a Segments) -> BTreeSet<&'a Segments> {
    let (mut reached, mut open) = (BTreeSet::new(), vec![start]);
    while let Some(module) = open.pop() {
        let imported = graph.get(module).into_iter().flat_map(BTreeMap::keys);
        open.extend(imported.filter(|&next| reached.insert(next)));
    }
    reached
}

fn sibling_imports(modules: &Modules) -> Graph {
    let mut graph = Graph::new();
    for (user, module) in modules {
        for path in &module.mentions {
            let target = resolve(modules, user, user, path, MOST_RE_EXPORTS);
            if let Some(sibling) = target.filter(|target| !user.starts_with(target))
                && let Some(own) = user.get(..sibling.len())
            {
                let imports = graph.entry(own.to_vec()).or_default();
                imports.entry(sibling).or_insert_with(|| user.clone());
            }
        }
    }
    graph
}

/// Follows `path` from `scope` to the first module that does not hold `user`, or else to the module
/// that it names. Anything else, such as a parent's own item or another crate's, is `None`.
fn resolve(
    modules: &Modules,
    user: &[String],
    scope: &[String],
    path: &[String],
    re_exports_left: usize,
) -> Option<Segments> {
    let Some((name, rest)) = path.split_first().filter(|_| user.starts_with(scope)) else {
        return Some(scope.to_vec());
    };
    let enter = |scope: &[String]| resolve(modules, user, scope, rest, re_exports_left);
    let follow = |import: &[String], rest: &[String]| {
        let path = [import, rest].concat();
        resolve(modules, user, scope, &path, re_exports_left.checked_sub(1)?)
    };
    let (module, child) = (&modules[scope], [scope, &path[..1]].concat());
    match name.as_str() {
        "crate" => enter(&[]),
        "self" => enter(scope),
        "super" => enter(scope.split_last()?.1),
        _ if modules.contains_key(&child) => enter(&child),
        _ if module.imports.contains_key(name) => follow(&module.imports[name], rest),
        // A glob of a sibling is an import already, so only a parent's is searched.
        _ => (module.globs.iter())
            .filter(|glob| glob.iter().all(|step| step == "super" || step == "crate"))
            .find_map(|glob| follow(glob, path)),
    }
}
