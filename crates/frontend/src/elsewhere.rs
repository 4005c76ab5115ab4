//! Names and modules that the base library lacks: those of packages, of older Curry systems and of other languages.

/// Names, and what to write in their place. The tests follow each piece of advice.
pub const REPLACEMENTS: &[(&[&str], &str)] = &[
    (&["Integer"], "`Int` has no upper limit in Curry"),
    (&["Double"], "`Float` has double precision in Curry"),
    (&["Boolean"], "the type of `True` and `False` is `Bool`"),
    (&["List"], "a list of `a` is written `[a]`"),
    (&["Semigroup"], "Curry has only `Monoid`, with `mempty` and `mappend`"),
    (&["fromInteger"], "Curry calls it `fromInt`"),
    (&["toInteger"], "Curry calls it `toInt`"),
    (&["undefined"], "Curry has `failed`, and `error \"message\"`"),
    (&["len"], "Curry calls it `length`"),
    (&["readLn"], "Curry has ``read `fmap` getLine``"),
    (&["interact"], "import `System.IO`, and write `getContents >>= putStr . f`"),
    (&["traverse"], "Curry has `mapM`, for lists"),
    (&["subtract"], "Curry has `\\x -> x - n`"),
    (&["foldl'"], "Curry has `foldl`"),
    (&["sortOn", "comparing"], "`Data.List` has `sortBy`, as in `sortBy (\\a b -> key a <= key b)`"),
    (&["gcd"], "Curry's Prelude has none; define it with ``gcd a b = if b == 0 then abs a else gcd b (a `mod` b)``"),
    (
        &["findall", "bagof", "setof"],
        "`Control.Search.AllValues` has the action `getAllValues`, and `Control.Search.SetFunctions` has set functions",
    ),
    (&["findfirst"], "`Control.Search.AllValues` has the action `getOneValue`"),
    (&["!=", "\\="], "inequality is written `/=`"),
    (&["=<"], "at most is written `<=`"),
    (&["liftM", "liftIO"], "Curry has `fmap`"),
    (&["hSetBuffering"], "no buffering needs setting: output is sent before the program waits for input"),
    (&["%"], "the remainder is written ``a `mod` b``"),
    (&["<>"], "Curry has ``a `mappend` b``, and `++` for lists"),
    // Curry before it had classes.
    (&["done"], "the action that does nothing is now `return ()`"),
    (&["i2f"], "it is now called `fromInt`"),
    (&["negateFloat"], "`negate` now works on every type of number"),
    (&["+."], "`+` now works on every type of number"),
    (&["-."], "`-` now works on every type of number"),
    (&["*."], "`*` now works on every type of number"),
    (&["/."], "`/` now divides floats"),
    (&["^."], "`^` now works on every type of number"),
    (&["mapIO"], "it is now called `mapM`"),
    (&["mapIO_"], "it is now called `mapM_`"),
    (&["sequenceIO"], "it is now called `sequence`"),
    (&["sequenceIO_"], "it is now called `sequence_`"),
    (&["foldIO"], "it is now `foldM` of `Control.Monad`"),
    (&["forIO"], "it is now `forM` of `Control.Monad`"),
    (&["forIO_"], "it is now `forM_` of `Control.Monad`"),
    (&["mergeSort", "quickSort", "insertionSort"], "`Data.List` has `sort`"),
    (&["mergeSortBy", "quickSortBy", "insertionSortBy"], "`Data.List` has `sortBy`"),
];

/// Modules, or the start of their names, with their packages and the names that programs most often want of them.
const PACKAGES: &[(&str, &str, &[&str])] = &[
    ("Control.Monad.Trans", "transformers", &[]),
    ("Control.Monad.Trans.State", "transformers", &["StateT", "runState", "evalState", "execState"]),
    ("Data.Global", "global", &[]),
    ("Data.Map", "containers", &["Map"]),
    ("Data.Queue", "queue", &[]),
    ("Data.Set", "containers", &["Set"]),
    ("Data.Time", "time", &["getClockTime", "getLocalTime"]),
    ("Network.Socket", "socket", &[]),
    ("ReadShowTerm", "read-legacy", &["showTerm", "readsUnqualifiedTerm", "readUnqualifiedTerm"]),
    (
        "System.Directory",
        "directory",
        &["doesFileExist", "doesDirectoryExist", "getCurrentDirectory", "getDirectoryContents", "removeFile"],
    ),
    ("System.FilePath", "filepath", &["</>", "<.>", "takeExtension", "takeFileName"]),
    ("System.IOExts", "io-extra", &["evalCmd", "readCompleteFile"]),
    ("System.Process", "process", &["exitWith", "system", "sleep", "getPID"]),
    ("System.Random", "random", &["nextInt", "nextIntRange", "getRandomSeed"]),
    ("Text.Pretty", "wl-pprint", &[]),
];

/// The names of older Curry systems and of Haskell, with today's.
pub const RENAMED_MODULES: &[(&str, &str)] = &[
    ("AllSolutions", "Control.Search.AllValues"),
    ("Control.Monad.Except", "Control.Monad.Trans.Except"),
    ("Control.Monad.Reader", "Control.Monad.Trans.Reader"),
    ("Control.Monad.State", "Control.Monad.Trans.State"),
    ("Control.Monad.Writer", "Control.Monad.Trans.Writer"),
    ("Debug", "Debug.Trace"),
    ("Directory", "System.Directory"),
    ("EasyCheck", "Test.Prop"),
    ("FileGoodies", "System.FilePath"),
    ("FilePath", "System.FilePath"),
    ("Findall", "Control.Search.Unsafe"),
    ("FiniteMap", "Data.Map"),
    ("Global", "Data.Global"),
    ("IOExts", "System.IOExts"),
    ("Pretty", "Text.Pretty"),
    ("Random", "System.Random"),
    ("Read", "Numeric"),
    ("ReadNumeric", "Numeric"),
    ("SetFunctions", "Control.Search.SetFunctions"),
    ("Socket", "Network.Socket"),
    ("Sort", "Data.List"),
    ("System", "System.Environment"),
    ("System.Exit", "System.Process"),
    ("Test.EasyCheck", "Test.Prop"),
    ("Test.QuickCheck", "Test.Prop"),
    ("Time", "Data.Time"),
    ("Unsafe", "System.IO.Unsafe"),
];

fn installing(package: &str) -> String {
    format!("the package `{package}`: list that in a package.json, and run `tadka install`")
}

pub(crate) fn advice_on_name(name: &str) -> Option<String> {
    if let Some((_, instead)) = REPLACEMENTS.iter().find(|(names, _)| names.contains(&name)) {
        return Some((*instead).to_owned());
    }
    let (module, package, _) = PACKAGES.iter().find(|(_, _, names)| names.contains(&name))?;
    Some(format!("`{name}` is in `{module}`, which is in {}", installing(package)))
}

/// The package's module that is usually imported under this qualifier, as `Data.Map` is under `Map` and `M`.
pub(crate) fn module_for_qualifier(qualifier: &str) -> Option<&'static str> {
    match qualifier {
        "M" => Some("Data.Map"),
        "S" => Some("Data.Set"),
        _ => PACKAGES.iter().map(|(module, ..)| *module).find(|module| module.rsplit('.').next() == Some(qualifier)),
    }
}

/// Today's name of a module, and the package that has it, as far as they are known.
pub fn advice_on_module(module: &str) -> Vec<String> {
    let renamed = RENAMED_MODULES.iter().find(|(old, _)| *old == module).map(|(_, new)| *new);
    if matches!(module, "Float" | "Integer") {
        return vec![format!("the Prelude now has the arithmetic of `{module}`: remove this import")];
    }
    let module = renamed.unwrap_or(module);
    let is_within =
        |start: &str| module.strip_prefix(start).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    let package = PACKAGES.iter().find(|(start, ..)| is_within(start));
    let package = package.map(|(_, package, _)| format!("`{module}` is in {}", installing(package)));
    renamed.map(tadka_common::misspelling::did_you_mean).into_iter().chain(package).collect()
}
