//! The open documents and the files around them. A module is checked again only if its text or an import has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::SystemTime;

use lsp_types::Uri;
use rustc_hash::FxHashMap;
use tadka_common::{Symbol, cancel};
use tadka_driver::{Disk, Error, Files, Found, Loader, Loading, Memory, Module, SearchPath, Units, read_source};
use tadka_syntax::Source;

use crate::analysis::{Analysis, Imports, Origin};
use crate::text::Text;
use crate::{built_in, protocol};

pub(crate) struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: Rc<Text>,
    /// Its first line as the editor has it, which shows its kind of line end.
    pub first_line: String,
}

/// What tells that a file has changed on the disk.
type Stamp = Option<(SystemTime, u64)>;

/// A search path, by its position among those that are known.
type View = usize;

pub(crate) struct Workspace {
    loader: Loader,
    pub roots: Vec<PathBuf>,
    pub documents: BTreeMap<PathBuf, Document>,
    files: FxHashMap<PathBuf, (Stamp, Rc<Text>)>,
    views: Vec<Rc<SearchPath>>,
    analyses: FxHashMap<(View, Symbol, PathBuf), Rc<Analysis>>,
    base: FxHashMap<Symbol, Rc<Analysis>>,
    /// What is known of the disk, until `refresh`.
    disk: DiskState,
    /// The analyses that are known to be current, until the next edit.
    current: FxHashMap<(View, Symbol, PathBuf), Rc<Analysis>>,
}

#[derive(Default)]
struct DiskState {
    views: FxHashMap<(PathBuf, Symbol), View>,
    modules: FxHashMap<(View, Symbol), Option<Rc<Found>>>,
    texts: FxHashMap<PathBuf, Rc<Text>>,
    sources: FxHashMap<PathBuf, Rc<[PathBuf]>>,
}

impl Workspace {
    pub fn new(loader: Loader) -> Self {
        Workspace {
            loader,
            roots: Vec::new(),
            documents: BTreeMap::new(),
            files: FxHashMap::default(),
            views: Vec::new(),
            analyses: FxHashMap::default(),
            base: FxHashMap::default(),
            disk: DiskState::default(),
            current: FxHashMap::default(),
        }
    }

    /// The one path by which the workspace knows a file.
    pub fn identify(path: &Path) -> PathBuf {
        let in_real_folder = || Some(Disk.identity(path.parent()?)?.join(path.file_name()?));
        Disk.identity(path).or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
    }

    pub fn path_of(uri: &Uri) -> PathBuf {
        Workspace::identify(&protocol::path_of(uri))
    }

    /// As the editor spells it, if it has the file open.
    pub fn uri_of(&self, path: &Path) -> Uri {
        if let Some(module) = built_in::module_at(path) {
            // If this fails, the editor says that it cannot open the file.
            let _ = built_in::write_copy(module);
        }
        self.documents.get(path).map_or_else(|| protocol::uri_of(path), |document| document.uri.clone())
    }

    pub fn set_document(&mut self, uri: Uri, version: i32, content: &str, first_line: String) {
        let path = Workspace::path_of(&uri);
        let text = Rc::new(Text::new(path.clone(), Source::new(path.to_string_lossy(), content)));
        self.current.clear();
        if self.documents.insert(path, Document { uri, version, text, first_line }).is_none() {
            self.refresh();
        }
    }

    pub fn close_document(&mut self, path: &Path) {
        self.documents.remove(path);
        self.refresh();
    }

    /// Takes note that anything on the disk may have changed.
    pub fn refresh(&mut self) {
        // The search needs to know only that a document exists. Its text is taken from `documents`.
        let mut files = Memory::over(Disk);
        self.documents.keys().for_each(|path| files.insert(path, ""));
        self.loader = self.loader.clone().files(Arc::new(files));
        self.disk = DiskState::default();
        self.current.clear();
    }

    pub fn text(&mut self, path: &Path) -> Result<Rc<Text>, Error> {
        // Whatever goes through many files passes here.
        cancel::ask();
        if let Some(text) = self.documents.get(path).map(|document| &document.text).or(self.disk.texts.get(path)) {
            return Ok(text.clone());
        }
        let stamp = path.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())));
        let text = match self.files.get(path) {
            Some((known, text)) if *known == stamp => text.clone(),
            _ => Rc::new(Text::new(path.to_owned(), read_source(&Disk, path)?)),
        };
        self.files.insert(path.to_owned(), (stamp, text.clone()));
        self.disk.texts.insert(path.to_owned(), text.clone());
        Ok(text)
    }

    /// The open documents, and the sources in the editor's folders and in these.
    pub fn sources(&mut self, folders: &[PathBuf]) -> BTreeSet<PathBuf> {
        let mut sources: BTreeSet<_> = self.documents.keys().cloned().collect();
        for folder in self.roots.iter().chain(folders) {
            sources.extend(
                self.disk.sources.entry(folder.clone()).or_insert_with(|| sources_below(folder)).iter().cloned(),
            );
        }
        sources.retain(|path| built_in::module_at(path).is_none());
        sources
    }

    /// The sources that could import a module.
    pub fn sources_near(&mut self, module: &Analysis) -> BTreeSet<PathBuf> {
        let package = module.search_path.project.iter().map(|project| project.package.root.clone());
        self.sources(&package.chain(module.search_path.own.iter().cloned()).collect::<Vec<_>>())
    }

    /// A file as the compiler would see it if it were named on the command line.
    pub fn analyse(&mut self, path: &Path) -> Result<Rc<Analysis>, Error> {
        if let Some(module) = built_in::module_at(path) {
            return Ok(self.base(module));
        }
        let text = self.text(path)?;
        let name = text.module_name();
        // A dependency finds its own dependencies only from the package that has installed it.
        let is_dependency = |view: &Rc<SearchPath>| view.packages.iter().any(|folder| path.starts_with(folder));
        let installer = self.views.iter().rposition(is_dependency).filter(|_| path.iter().any(|part| part == ".cpm"));
        Ok(match installer {
            Some(view) => self.module(view, name, text, Origin::Package, &mut Vec::new()),
            None => {
                let view = self.view(path, name)?;
                self.module(view, name, text, Origin::Own, &mut Vec::new())
            }
        })
    }

    /// The module that `importer` would get by this name, if its text passes a test.
    pub fn import_if(
        &mut self,
        importer: &Analysis,
        name: Symbol,
        passes: impl Fn(&str) -> bool,
    ) -> Option<Rc<Analysis>> {
        let view = self.views.iter().position(|view| is_same_view(view, &importer.search_path))?;
        let is_wanted = match &*self.find(view, name)? {
            Found::Base(module) => passes(module.source()),
            Found::Own(path) | Found::Package(path) => passes(self.text(path).ok()?.source.text()),
            Found::Generated(_, text) => passes(text),
        };
        is_wanted.then(|| self.import(view, name, &mut Vec::new()).ok())?
    }

    fn view(&mut self, path: &Path, name: Symbol) -> Result<View, Error> {
        if let Some(view) = self.disk.views.get(&(path.to_owned(), name)) {
            return Ok(*view);
        }
        let search_path = Rc::new(SearchPath::of_main_file(path, name, &self.loader)?);
        let view = self.views.iter().position(|known| is_same_view(known, &search_path)).unwrap_or(self.views.len());
        self.views.splice(view..self.views.len().min(view + 1), [search_path]);
        self.disk.views.insert((path.to_owned(), name), view);
        Ok(view)
    }

    fn find(&mut self, view: View, name: Symbol) -> Option<Rc<Found>> {
        if let Some(known) = self.disk.modules.get(&(view, name)) {
            return known.clone();
        }
        let is_ignored = || self.ask_driver(view, name).is_ok_and(|module| module.units.is_base(name));
        let found = self.views[view].find(name).map(|found| match (found, tadka_base::module(name.as_str())) {
            (Found::Own(_), Some(built_in)) if is_ignored() => Found::Base(built_in),
            (Found::Own(path), _) => Found::Own(Workspace::identify(&path)),
            (Found::Package(path), _) => Found::Package(Workspace::identify(&path)),
            (other, _) => other,
        });
        self.disk.modules.entry((view, name)).or_insert(found.map(Rc::new)).clone()
    }

    /// The driver decides the rare cases, in which a module is missing or has the name of a built-in one.
    fn ask_driver(&self, view: View, name: Symbol) -> Result<Module, Error> {
        let mut loading = Loading::new(Units::new((*self.views[view]).clone()), false);
        loading.named(name)?;
        loading.finish(name)
    }

    fn base(&mut self, module: &'static tadka_base::Module) -> Rc<Analysis> {
        if let Some(known) = self.base.get(&module.name().into()) {
            return known.clone();
        }
        let interface = module.interface();
        let needed = interface.dependencies.iter().filter_map(|name| tadka_base::module(name.as_str()));
        let imports = Imports { found: needed.map(|module| self.base(module)).collect(), ..Imports::default() };
        let text = Text::new(built_in::path_of(module), Source::new(module.name(), module.source()));
        let analysis = Rc::new(Analysis::compiled(interface, Rc::new(text), imports));
        self.base.insert(analysis.name, analysis.clone());
        analysis
    }

    /// `open` has the modules whose imports are being followed.
    fn import(&mut self, view: View, name: Symbol, open: &mut Vec<Symbol>) -> Result<Rc<Analysis>, String> {
        let Some(found) = self.find(view, name) else {
            let refusal = self.ask_driver(view, name).err();
            return Err(refusal.map_or_else(|| format!("there is no module `{name}`"), |error| error.to_string()));
        };
        let (text, origin) = match &*found {
            Found::Base(module) => {
                let module = self.base(module);
                if module.below().any(|needed| matches!(self.find(view, needed.name).as_deref(), Some(Found::Own(_)))) {
                    self.ask_driver(view, name).map_err(|error| error.to_string())?;
                }
                return Ok(module);
            }
            Found::Own(path) => (self.text(path).map_err(|error| error.to_string())?, Origin::Own),
            Found::Package(path) => (self.text(path).map_err(|error| error.to_string())?, Origin::Package),
            Found::Generated(path, content) => {
                let made = Rc::new(Text::new(path.clone(), Source::new(path.to_string_lossy(), content)));
                let (_, known) = self.files.entry(path.clone()).or_insert((None, made.clone()));
                (if known.source.text() == content { known.clone() } else { made }, Origin::Package)
            }
        };
        match &text.tree().header {
            Some(header) if header.name.name != name => {
                Err(format!("{} calls itself `{}`, and not `{name}`", text.path.display(), header.name))
            }
            _ => Ok(self.module(view, name, text, origin, open)),
        }
    }

    fn module(
        &mut self,
        view: View,
        name: Symbol,
        text: Rc<Text>,
        origin: Origin,
        open: &mut Vec<Symbol>,
    ) -> Rc<Analysis> {
        let key = (view, name, text.path.clone());
        if let Some(current) = self.current.get(&key) {
            return current.clone();
        }
        let mut imports = Imports::default();
        open.push(name);
        for wanted in tadka_frontend::dependencies(text.tree(), name) {
            let cycle = match open.iter().position(|module| *module == wanted.name) {
                Some(start) => open[start..].to_vec(),
                None => match self.import(view, wanted.name, open) {
                    Ok(import) if import.cycle().contains(&name) => import.cycle().to_vec(),
                    outcome => {
                        imports.add(wanted, outcome);
                        continue;
                    }
                },
            };
            imports.add_cycle(wanted, cycle);
        }
        open.pop();
        let analysis = match self.analyses.get(&key) {
            Some(known) if known.is_of(&text, &imports) => known.clone(),
            _ => Rc::new(Analysis::check(name, text, origin, self.views[view].clone(), imports)),
        };
        self.analyses.insert(key.clone(), analysis.clone());
        self.current.insert(key, analysis.clone());
        analysis
    }
}

fn is_same_view(one: &SearchPath, other: &SearchPath) -> bool {
    (&one.own, &one.packages, &one.project) == (&other.own, &other.packages, &other.project)
}

/// Near ones first, and only so many, since an editor may have been started in a home folder.
fn sources_below(root: &Path) -> Rc<[PathBuf]> {
    const MOST_ENTRIES: usize = 20_000;
    let (mut pending, mut sources) = (std::collections::VecDeque::from([root.to_owned()]), Vec::new());
    let mut allowance = 0..MOST_ENTRIES;
    while let Some(folder) = pending.pop_front() {
        for (entry, _) in folder.read_dir().into_iter().flatten().flatten().zip(&mut allowance) {
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.push_back(path);
            } else if path.extension().is_some_and(|extension| extension == "curry" || extension == "lcurry")
                && path.is_file()
            {
                sources.push(Workspace::identify(&path));
            }
        }
    }
    sources.into()
}
