//! The library beyond the conformance cases: the externals of packages, and text as people save it.

use crate::{Project, finish};

/// A project in which a package's module declares what it leaves to the Curry system.
fn package(module: &str, declarations: &str, externals: &[&str]) -> (Project, String) {
    let file = format!("{}.curry", module.replace('.', "/"));
    let mut text = format!("module {module} where\nimport System.IO\n{declarations}\n");
    for signature in externals {
        text += &format!("{signature}\n{} external\n", signature.split_once(' ').unwrap().0);
    }
    (Project::new(&[(&file, &text)]), file)
}

#[test]
fn time_converts_both_ways_around_leap_days() {
    let (project, file) = package(
        "Data.Time",
        "data ClockTime = CTime Int deriving Eq\ndata CalendarTime = CalendarTime Int Int Int Int Int Int Int",
        &[
            "prim_toUTCTime :: ClockTime -> CalendarTime",
            "prim_toClockTime :: CalendarTime -> ClockTime",
            "prim_toCalendarTime :: ClockTime -> IO CalendarTime",
        ],
    );
    let run = |goal: &str| finish(project.command(&["run", &file, "-e", goal]).env("TZ", "XXX-2"), "");
    run("prim_toUTCTime (CTime (-1 ? 951782400 ? 4107542400))")
        .prints("CalendarTime 1969 12 31 23 59 59 0\nCalendarTime 2000 2 29 0 0 0 0\nCalendarTime 2100 3 1 0 0 0 0\n");
    run("and [prim_toClockTime (prim_toUTCTime (CTime s)) == CTime s | s <- [-4000000000, -3999000000 .. 9000000000]]")
        .prints("True\n");
    run("prim_toCalendarTime (CTime 0) >>= \\t -> return (t, prim_toClockTime t)")
        .prints("(CalendarTime 1970 1 1 2 0 0 7200,CTime 0)\n");
}

#[test]
fn a_global_is_initialised_once_and_keeps_data() {
    let (project, file) = package(
        "Data.Global",
        "data GlobalT a = GlobalT String\ndata Tree = Leaf | Node Tree String\ntree = prim_globalT \"tree\" Leaf",
        &[
            "prim_globalT :: String -> a -> GlobalT a",
            "prim_readGlobalT :: GlobalT a -> IO a",
            "prim_writeGlobalT :: GlobalT a -> a -> IO ()",
        ],
    );
    let goal = "mapM_ (\\s -> prim_readGlobalT tree >>= \\t -> prim_writeGlobalT tree (Node t s)) [\"a\", \"b\"] \
                >> prim_readGlobalT tree";
    project.tadka(&["run", &file, "-e", goal]).prints("Node (Node Leaf \"a\") \"b\"\n");
    project.tadka(&["run", &file, "-e", "prim_readGlobalT (prim_globalT \"f\" not)"]).complains(1, "only data");
}

#[test]
fn terms_are_read_with_constructors_that_the_goal_never_mentions() {
    let (project, file) = package(
        "ReadShowTerm",
        "data Shape = Dot | Line Int Float",
        &["prim_showTerm :: a -> String", "prim_readsUnqualifiedTerm :: [String] -> String -> [(a, String)]"],
    );
    let goal = r#"[prim_showTerm (x :: [Shape]) ++ rest
                  | (x, rest) <- prim_readsUnqualifiedTerm ["ReadShowTerm"] "[Dot, Line (-1) 2.5]!"]"#;
    project.tadka(&["run", &file, "-e", goal]).prints("[\"[Dot,(Line (-1) 2.5)]!\"]\n");
}

#[test]
fn commands_run_in_order_with_the_programs_own_output() {
    let (project, file) =
        package("System.Process", "", &["prim_system :: String -> IO Int", "prim_exitWith :: Int -> IO a"]);
    let goal =
        "putStr \"a\" >> prim_system \"printf b; exit 7\" >>= \\code -> putStr \"c\" >> prim_exitWith code :: IO ()";
    let outcome = project.tadka(&["run", &file, "-e", goal]);
    assert_eq!((outcome.output.as_str(), outcome.exit), ("abc", 7));
}

#[test]
fn files_follow_the_current_directory() {
    let (project, file) = package(
        "System.Directory",
        "",
        &[
            "prim_createDirectory :: FilePath -> IO ()",
            "prim_setCurrentDirectory :: FilePath -> IO ()",
            "prim_getDirectoryContents :: FilePath -> IO [FilePath]",
        ],
    );
    let goal = "prim_createDirectory \"d\" >> prim_setCurrentDirectory \"d\" >> writeFile \"f\" \"\" \
                >> prim_getDirectoryContents \"../d\"";
    project.tadka(&["run", &file, "-e", goal]).prints("[\".\",\"..\",\"f\"]\n");
}

#[test]
fn text_is_read_however_it_was_saved() {
    let project = Project::new(&[]);
    project.write("mark", b"\xEF\xBB\xBFn\xC3\xA9");
    project.write("wide", b"\xFF\xFEn\0\xE9\0");
    project.write("latin", b"n\xE9");
    project
        .tadka(&["run", "-e", "mapM_ (\\f -> readFile f >>= putStrLn) (words \"mark wide latin\")"])
        .prints("né\nné\nné\n");
    finish(&mut project.command(&["run", "-e", "sequence [getLine, getLine]"]), "\u{feff}one\r\ntwo")
        .prints("[\"one\",\"two\"]\n");
}

#[test]
fn an_error_in_the_new_content_leaves_a_file_as_it_was() {
    let project = Project::new(&[("notes", "old")]);
    project.tadka(&["run", "-e", "writeFile \"notes\" (\"new\" ++ error \"late\")"]).complains(1, "late");
    project.tadka(&["run", "-e", "writeFile \"notes\" (\"a\" ? \"b\")"]).complains(1, "");
    project.tadka(&["run", "-e", "readFile \"notes\""]).prints("\"old\"\n");
}

#[test]
fn every_latin_character_and_long_numbers_read_back() {
    let goal = "let same x = read (show x) == x in \
                (all same ['\\0' .. '\\300'], same ['\\0' .. '\\300'], \
                all (\\c -> map fst (lex (show [c, '1'])) == [show [c, '1']]) ['\\0' .. '\\300'], \
                all same [7 ^ n | n <- [0 .. 80]], map same [1 / 0, -1 / 0, 5.0e-324 :: Float])";
    Project::new(&[]).tadka(&["run", "-O0", "-e", goal]).prints("(True,True,True,True,[True,True,True])\n");
}

#[test]
fn numbers_and_lists_agree_with_base_at_the_edges() {
    let run = |module, goal| Project::new(&[]).tadka(&["run", module, "-e", goal]);
    run("Data.List", r#"(diagonal ["abd", "", "ce"], 1.1 ^ 7 :: Float)"#).prints("(\"abcde\",1.9487171000000012)\n");
    run("Prelude", "round (1 / 0 :: Float) :: Int").complains(1, "Infinity has no whole part");
    run("Control.AllValues", "(allSolutions not, someSolution id)").prints("([False],True)\n");
    assert_eq!(run("System.IO.Unsafe", "trace \"seen\" ()").errors, "seen\n");
}

#[test]
fn a_binary_file_keeps_every_byte() {
    let (project, file) = package(
        "System.IO.BinaryFile",
        "",
        &[
            "prim_openBinaryFile :: String -> IOMode -> IO Handle",
            "prim_hGetByte :: Handle -> IO Int",
            "prim_hPutByte :: Handle -> Int -> IO ()",
        ],
    );
    let goal = "do { w <- prim_openBinaryFile \"f\" WriteMode; mapM_ (prim_hPutByte w) [255, 254, 0]; hClose w; \
                r <- prim_openBinaryFile \"f\" ReadMode; hIsEOF r; mapM prim_hGetByte [r, r, r] }";
    project.tadka(&["run", &file, "-e", goal]).prints("[255,254,0]\n");
}

#[test]
fn a_socket_serves_a_client() {
    let (project, file) = package(
        "Network.Socket",
        "external data Socket",
        &[
            "listenOnFresh :: IO (Int, Socket)",
            "prim_socketAccept :: Socket -> IO (String, Handle)",
            "prim_connectToSocket :: String -> Int -> IO Handle",
        ],
    );
    let goal = "do { (port, socket) <- listenOnFresh; client <- prim_connectToSocket \"127.0.0.1\" port; \
                (address, server) <- prim_socketAccept socket; hPutStrLn client address; hGetLine server }";
    // A captured run listens on loopback only.
    let module = tadka::Loader::new().load_file(project.path(&file)).unwrap();
    let mut answers = module.evaluate(goal, &tadka::Options::new().capture("")).unwrap();
    assert_eq!(answers.next().unwrap().unwrap().to_string(), "\"127.0.0.1\"");
}

#[test]
fn profiling_reports_times_and_memory() {
    let (project, file) = package(
        "Debug.Profile",
        "data ProcessInfo = RunTime | ElapsedTime | Memory | Code | Stack | Heap | Choices | GarbageCollections",
        &["getProcessInfos :: IO [(ProcessInfo, Int)]"],
    );
    let goal = "map fst . filter ((>= 0) . snd) <$> getProcessInfos";
    project.tadka(&["run", &file, "-e", goal]).prints("[RunTime,ElapsedTime,Memory]\n");
}
