//! Where to get the modules that programs often import, but that the base library does not have.

/// Modules, or the start of their names, with their packages.
const PACKAGES: &[(&str, &str)] = &[
    ("Control.Monad.Trans", "transformers"),
    ("Data.Global", "global"),
    ("Data.Map", "containers"),
    ("Data.Queue", "queue"),
    ("Data.Set", "containers"),
    ("Data.Time", "time"),
    ("System.Directory", "directory"),
    ("System.FilePath", "filepath"),
    ("System.IOExts", "io-extra"),
    ("System.Process", "process"),
    ("System.Random", "random"),
    ("Text.Pretty", "wl-pprint"),
];

/// The names of older Curry systems and of Haskell, with today's.
const RENAMED: &[(&str, &str)] = &[
    ("AllSolutions", "Control.Search.AllValues"),
    ("Control.Monad.Except", "Control.Monad.Trans.Except"),
    ("Control.Monad.Reader", "Control.Monad.Trans.Reader"),
    ("Control.Monad.State", "Control.Monad.Trans.State"),
    ("Control.Monad.Writer", "Control.Monad.Trans.Writer"),
    ("Directory", "System.Directory"),
    ("FiniteMap", "Data.Map"),
    ("Random", "System.Random"),
    ("System", "System.Environment"),
    ("System.Exit", "System.Process"),
    ("Test.EasyCheck", "Test.Prop"),
    ("Test.QuickCheck", "Test.Prop"),
    ("Time", "Data.Time"),
];

pub(super) fn advice(module: &str) -> Vec<String> {
    let renamed = RENAMED.iter().find(|(old, _)| *old == module).map(|(_, new)| *new);
    let module = renamed.unwrap_or(module);
    let is_within =
        |start: &str| module.strip_prefix(start).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    let package = PACKAGES.iter().find(|(start, _)| is_within(start)).map(|(_, package)| {
        format!("`{module}` is in the package `{package}`: list that in a package.json, and run `tadka install`")
    });
    renamed.map(|new| format!("did you mean `{new}`?")).into_iter().chain(package).collect()
}
