//! Reads a crate's modules, and every path that each one mentions. Unit tests are left out.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, ExprLit, Item, ItemMod, Lit, Token, UseTree};

/// The names between the `::` of a path.
pub type Segments = Vec<String>;
/// Each module, by its path from the crate's root.
pub type Modules = BTreeMap<Segments, Module>;

#[derive(Default)]
pub struct Module {
    pub is_folder: bool,
    /// What each name that a `use` brings in stands for.
    pub imports: BTreeMap<String, Segments>,
    /// The modules of `use module::*`.
    pub globs: Vec<Segments>,
    pub mentions: Vec<Segments>,
}

pub fn read_crate(root: &Path) -> Modules {
    let mut modules = Modules::new();
    read(&parse(root), root.parent().unwrap(), &[], &mut modules);
    modules
}

fn parse(file: &Path) -> Vec<Item> {
    let source = fs::read_to_string(file).unwrap_or_else(|e| panic!("{}: {e}", file.display()));
    syn::parse_file(&source).unwrap().items
}

/// Reads the module at `path`, whose children lie in `folder`.
fn read(items: &[Item], folder: &Path, path: &[String], modules: &mut Modules) {
    let mut module = Module {
        is_folder: folder.is_dir(),
        ..Module::default()
    };
    for item in items {
        match item {
            Item::Mod(child) if is_for_tests(child) => {}
            Item::Mod(child) => {
                let name = child.ident.to_string();
                let file = folder.join(given_path(child).unwrap_or(format!("{name}.rs")));
                let folder = folder.join(&name);
                let path = [path, &[name]].concat();
                match &child.content {
                    Some((_, items)) => read(items, &folder, &path, modules),
                    None if file.exists() => read(&parse(&file), &folder, &path, modules),
                    None => read(&parse(&folder.join("mod.rs")), &folder, &path, modules),
                }
            }
            _ => module.visit_item(item),
        }
    }
    modules.insert(path.to_vec(), module);
}

/// The file that `#[path]` names.
fn given_path(module: &ItemMod) -> Option<String> {
    let mut pairs = module
        .attrs
        .iter()
        .flat_map(|a| a.meta.require_name_value());
    match &pairs.find(|pair| pair.path.is_ident("path"))?.value {
        Expr::Lit(ExprLit {
            lit: Lit::Str(file),
            ..
        }) => Some(file.value()),
        _ => None,
    }
}

fn is_for_tests(module: &ItemMod) -> bool {
    let mut lists = module.attrs.iter().flat_map(|a| a.meta.require_list());
    lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

impl Module {
    fn add_use(&mut self, prefix: &[String], tree: &UseTree) {
        let extended = |name: &syn::Ident| match name.to_string() {
            name if name == "self" && !prefix.is_empty() => prefix.to_vec(),
            name => [prefix, &[name]].concat(),
        };
        let (path, alias) = match tree {
            UseTree::Path(step) => return self.add_use(&extended(&step.ident), &step.tree),
            UseTree::Group(group) => {
                return group.items.iter().for_each(|t| self.add_use(prefix, t));
            }
            UseTree::Glob(_) => {
                self.globs.push(prefix.to_vec());
                return self.mentions.push(prefix.to_vec());
            }
            UseTree::Name(leaf) => (extended(&leaf.ident), None),
            UseTree::Rename(leaf) => (extended(&leaf.ident), Some(leaf.rename.to_string())),
        };
        let name = alias.unwrap_or_else(|| path[path.len() - 1].clone());
        self.imports.insert(name, path.clone());
        self.mentions.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments = path.segments.iter().map(|step| step.ident.to_string());
        self.mentions.push(segments.collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        arguments.iter().flatten().for_each(|a| self.visit_expr(a));
    }
}
