//! `tadka emit` in the ecosystem's formats, and running `.fcy` files.

use crate::Project;

const SHAPES: &str = "module Geometry.Shapes where
data Shape = Dot | Square Int deriving (Eq, Show)
class Sized a where size :: a -> Int
instance Sized Shape where
  size Dot = 0
  size (Square n) = n * n
";

#[test]
fn emitted_modules_run_without_their_source() {
    let main = "import Geometry.Shapes\nmain = print [(s, size s) | s <- [Dot, Square 3], s /= Dot]\nsix = 2 * 3";
    let project = Project::new(&[("Main.curry", main), ("Geometry/Shapes.curry", SHAPES)]);
    for module in ["Main", "Geometry/Shapes"] {
        let emitted = project.tadka(&["emit", "flatcurry", &format!("{module}.curry")]);
        project.write(&format!("out/{module}.fcy"), emitted.output);
    }
    project.tadka(&["run", "out/Main.fcy"]).prints("[(Square 3,9)]\n");
    project.tadka(&["run", "out/Main.fcy", "-e", "Square six =:= s where s free"]).prints("{s=Square 6} True\n");
    std::fs::remove_dir_all(project.path("out/Geometry")).unwrap();
    project.tadka(&["run", "out/Main.fcy"]).complains(1, "there is no module `Geometry.Shapes`");
    project.tadka(&["run", "out/Main.fcy", "-I", "."]).prints("[(Square 3,9)]\n");
}

#[test]
fn a_flatcurry_file_is_emitted_as_it_was_read() {
    let project = Project::new(&[("M.curry", "swap (x, y) = (y, x)\ncoin = False ? True")]);
    let emitted = project.tadka(&["emit", "flatcurry", "M.curry"]).output;
    project.write("out/M.fcy", &emitted);
    project.tadka(&["emit", "flatcurry", "out/M.fcy"]).prints(&emitted);
    assert!(project.tadka(&["emit", "icurry", "out/M.fcy"]).output.contains("IReturn (IOr (ICCall"));
}

#[test]
fn trees_read_like_the_source() {
    let text = "data N = Z | S N\nrank Z = 0\nrank (S (S n)) = 2 + rank n";
    let expected = "\
rank b: branch on b
├─ rank Z = fromInt 0
└─ rank (S c): branch on c
   ├─ rank (S (S d)) = (fromInt 2) + (rank d)
   └─ rank (S Z): exempt
";
    Project::new(&[("N.curry", text)]).tadka(&["emit", "trees", "N.curry"]).prints(expected);
}

#[test]
fn icurry_numbers_constructors_by_position() {
    let emitted = Project::new(&[("Shapes.curry", SHAPES)]).tadka(&["emit", "icurry", "Shapes.curry"]).output;
    assert!(emitted.starts_with(r#"IProg "Geometry.Shapes" ["Prelude"] [IDataType "#), "{emitted}");
    assert!(emitted.contains(r#"IConsBranch ("Geometry.Shapes","Square",1) 1 (IBlock [IVarDecl "#), "{emitted}");
}

/// Writes `@Module.name@` as a qualified name, and `<Int>`, `<Unit>`, `<Eq>` and `<Test>` as types.
fn flat(text: &str) -> String {
    let text = text.replace("<Eq>", "(FuncType <Unit> (TCons @Prelude._Dict#Eq@ [TVar 0]))");
    let text = text.replace("<Test>", "(FuncType (TVar 0) (FuncType (TVar 0) (TCons @Prelude.Bool@ [])))");
    let text = text.replace("<Int>", "(TCons @Prelude.Int@ [])").replace("<Unit>", "(TCons @Prelude.()@ [])");
    let name = |name: &str| format!("{:?}", name.split_once('.').unwrap()).replace(", ", ",");
    text.split('@')
        .enumerate()
        .map(|(position, part)| if position % 2 == 1 { name(part) } else { part.to_owned() })
        .collect()
}

/// In the reference front end's conventions, where a dictionary is a function of `()`.
const PRELUDE: &str = r#"Prog "Prelude" []
  [Type @Prelude.Bool@ Public [] [Cons @Prelude.False@ 0 Public [],Cons @Prelude.True@ 0 Public []],
   Type @Prelude.IO@ Public [(0,KStar)] [],
   Type @Prelude._Dict#Eq@ Public [(0,KStar)] [Cons @Prelude._Dict#Eq@ 1 Public [<Test>]]]
  [Func @Prelude.==@ 1 Public (FuncType <Eq> <Test>) (Rule [1]
     (Case Flex (Comb FuncCall @Prelude.apply@ [Var 1,Comb ConsCall @Prelude.()@ []])
       [Branch (Pattern @Prelude._Dict#Eq@ [2]) (Var 2)])),
   Func @Prelude._inst#Prelude.Eq#Prelude.Int#@ 1 Public (TVar 0) (Rule [1]
     (Comb ConsCall @Prelude._Dict#Eq@ [Comb (FuncPartCall 2) @Prelude.prim_eqInt@ []])),
   Func @Prelude.prim_eqInt@ 2 Private (TVar 0) (External "Prelude.prim_eqInt"),
   Func @Prelude.prim_minusInt@ 2 Private (TVar 0) (External "Prelude.prim_minusInt"),
   Func @Prelude.prim_putChar@ 1 Private (TVar 0) (External "Prelude.prim_putChar"),
   Func @Prelude.bindIO@ 2 Private (TVar 0) (External "Prelude.bindIO"),
   Func @Prelude.returnIO@ 1 Private (TVar 0) (External "Prelude.returnIO"),
   Func @Prelude.teleport@ 0 Private (TVar 0) (External "Prelude.teleport")] []"#;

const MAIN: &str = r#"Prog "Main" ["Prelude"] []
  [Func @Main.main@ 0 Public (TCons @Prelude.IO@ [<Unit>]) (Rule []
     (Comb FuncCall @Prelude.bindIO@
       [Comb FuncCall @Prelude.returnIO@ [Lit (Charc '\228')],Comb (FuncPartCall 1) @Prelude.prim_putChar@ []])),
   Func @Main.difference@ 0 Public <Int> (Rule [] (Let [(1,<Int>,Lit (Intc 5))]
     (Comb FuncCall @Prelude.prim_minusInt@ [Lit (Intc (-2)),Var 1]))),
   Func @Main.same@ 3 Public (FuncType <Eq> <Test>) (Rule [1,2,3]
     (Comb FuncCall @Prelude.apply@ [Comb FuncCall @Prelude.apply@ [Comb FuncCall @Prelude.==@ [Var 1],Var 2],Var 3])),
   Func @Main.guarded@ 0 Public <Int> (Rule [] (Free [1] (Case Rigid
     (Comb FuncCall @Prelude.apply@ [Comb FuncCall @Prelude.apply@ [Comb FuncCall @Prelude.==@
       [Comb (FuncPartCall 1) @Prelude._inst#Prelude.Eq#Prelude.Int#@ []],Var 1],Lit (Intc 4)])
     [Branch (Pattern @Prelude.True@ []) (Var 1)]))),
   Func @Main.far@ 0 Public <Int> (Rule [] (Comb FuncCall @Prelude.teleport@ []))] []"#;

#[test]
fn another_front_ends_output_runs_on_its_own_prelude() {
    let (prelude, main) = (flat(PRELUDE), flat(MAIN));
    let file = ".curry/other-3.1.0/Main.fcy";
    let project = Project::new(&[("lib/.curry/other-3.1.0/Prelude.fcy", &prelude), (file, &main)]);
    let run = |goal| project.tadka(&["run", file, "-I", "lib", "-e", goal]);
    run("main").prints("ä");
    run("(difference, same 1 1, same 1 2, guarded)").prints("(7,True,False,4)\n");
    run("far").complains(1, "teleport`, which tadka does not implement");
    project.tadka(&["run", file]).complains(1, "needs the .fcy files of all its imports");
}

#[test]
fn another_front_ends_hand_written_equality_is_respected() {
    let main = flat(
        r#"Prog "Main" ["Prelude"] []
          [Func @Main._impl#==#Prelude.Eq#Main.Clock#@ 2 Public (TVar 0) (Rule [1,2] (Comb ConsCall @Prelude.True@ [])),
           Func @Main.main@ 0 Public <Int> (Rule [] (Case Rigid
             (Comb FuncCall @Main._impl#==#Prelude.Eq#Main.Clock#@ [Lit (Intc 0),Lit (Intc 12)])
             [Branch (Pattern @Prelude.True@ []) (Lit (Intc 1))]))] []"#,
    );
    Project::new(&[("Prelude.fcy", &flat(PRELUDE)), ("Main.fcy", &main)]).tadka(&["run", "Main.fcy"]).prints("1\n");
}

#[test]
fn faulty_flatcurry_is_refused() {
    let program =
        |body| flat(&format!(r#"Prog "M" ["Prelude"] [] [Func @M.main@ 0 Public <Int> (Rule [] ({body}))] []"#));
    let cases = [
        ("Lit (Intc", "M.fcy is not FlatCurry: at byte"),
        ("Comb FuncCall @Prelude.not@ []", "has 1 parameters, but is called with 0"),
        ("Comb ConsCall @M.Nowhere@ []", "`M.Nowhere`, which is not defined"),
    ];
    for (body, message) in cases {
        Project::new(&[("M.fcy", &program(body))]).tadka(&["run", "M.fcy"]).complains(1, message);
    }
}

#[test]
fn types_are_checked_even_where_a_file_states_only_variables() {
    let program = |body| {
        flat(&format!(
            r#"Prog "M" ["Prelude"] []
              [Func @M.first@ 1 Public (TVar 0) (Rule [1] (Case Flex (Var 1) [Branch (Pattern @Prelude.:@ [2,3]) (Var 2)])),
               Func @M.main@ 0 Public <Int> (Rule [] ({body}))] []"#
        ))
    };
    let run = |body| Project::new(&[("M.fcy", &program(body))]).tadka(&["run", "M.fcy"]);
    run("Comb FuncCall @M.first@ [Comb ConsCall @Prelude.:@ [Lit (Intc 7),Comb ConsCall @Prelude.[]@ []]]")
        .prints("7\n");
    let cases = [
        ("Lit (Floatc 1.5)", "in `M.main`, the result has the type `Float`, where `Int` is expected"),
        ("Comb FuncCall @M.first@ [Lit (Intc 7)]", "argument 1 of `M.first` has the type `Int`, where `[a0]`"),
        ("Comb FuncCall @Prelude.apply@ [Lit (Intc 1),Lit (Intc 2)]", "is given an argument has the type `Int`"),
        ("Case Flex (Lit (Intc 1)) [Branch (Pattern @Prelude.Just@ [1]) (Var 1)]", "a pattern has the type `Maybe a0`"),
        ("Or (Lit (Intc 1)) (Lit (Charc 'a'))", "a branch has the type `Char`"),
        ("Let [(1,Comb ConsCall @Prelude.Just@ [Var 1])] (Lit (Intc 1))", "a binding of a `Let`"),
    ];
    for (body, message) in cases {
        run(body).complains(1, message);
    }
}

#[test]
fn a_polymorphic_field_hides_no_cast() {
    let run = |value: &str| {
        let program = flat(&format!(
            r#"Prog "M" ["Prelude"] [Type @M.Box@ Public [] [Cons @M.Box@ 1 Public [ForallType [(0,KStar)] (FuncType (TVar 0) (TVar 0))]]]
              [Func @M.box@ 1 Public (TVar 0) (Rule [1] (Comb ConsCall @M.Box@ [{value}])),
               Func @M.main@ 0 Public <Int> (Rule [] (Case Flex (Comb FuncCall @M.box@ [Lit (Intc 4)])
                 [Branch (Pattern @M.Box@ [1]) (Comb FuncCall @Prelude.apply@ [Comb FuncCall @Prelude.apply@ [Var 1,Var 1],Lit (Intc 5)])]))] []"#
        ));
        Project::new(&[("M.fcy", &program)]).tadka(&["run", "M.fcy", "-O0"])
    };
    run("Comb (FuncPartCall 1) @Prelude.id@ []").prints("5\n");
    run("Comb (FuncPartCall 1) @Prelude.not@ []").complains(1, "argument 1 of `M.Box` has the type `Bool -> Bool`");
    run("Comb (FuncPartCall 1) @Prelude.const@ [Var 1]").complains(1, "argument 1 of `M.Box` is less general");
}

#[test]
fn a_file_cannot_misuse_a_base_library() {
    let run = |prelude: &str, body: &str| {
        let main = format!(r#"Prog "Main" ["Prelude"] [] [Func @Main.main@ 0 Public <Int> (Rule [] ({body}))] []"#);
        Project::new(&[("Prelude.fcy", &flat(prelude)), ("Main.fcy", &flat(&main))]).tadka(&["run", "Main.fcy", "-O0"])
    };
    let cases = [
        (
            "Comb FuncCall @Prelude.prim_minusInt@ [Lit (Intc 1),Lit (Charc 'a')]",
            "argument 2 of `Prelude.prim_minusInt`",
        ),
        ("Comb FuncCall @Prelude.bindIO@ [Lit (Intc 1),Lit (Intc 2)]", "argument 1 of `Prelude.bindIO`"),
        ("Comb FuncCall (\"Tadka.Check\",\"cast\") [Lit (Charc 'a')]", "`Tadka.Check.cast` is tadka's own"),
    ];
    for (body, message) in cases {
        run(PRELUDE, body).complains(1, message);
    }
    let casting = PRELUDE.replace(
        r#"(External "Prelude.teleport")"#,
        "(Rule [] (Comb FuncCall @Prelude.apply@ [Lit (Intc 1),Lit (Intc 2)]))",
    );
    run(&casting, "Lit (Intc 3)").prints("3\n");
    run(&casting, "Comb FuncCall @Prelude.teleport@ []").complains(1, "the FlatCurry of `Prelude` is ill-typed");
    run(&PRELUDE.replace("teleport@", "bindIO@"), "Lit (Intc 3)").complains(1, "`Prelude.bindIO` is declared twice");
}

#[test]
fn our_own_output_is_well_typed_when_local_functions_are_polymorphic_in_their_recursion() {
    let source = "data Nest a = Flat a | Deep (Nest [a])
main :: Int
main = depth (Deep (Deep (Flat [\"a\"])))
  where depth :: Nest a -> Int
        depth (Flat _) = 0
        depth (Deep n) = 1 + depth n";
    let project = Project::new(&[("M.curry", source)]);
    project.write("out/M.fcy", project.tadka(&["emit", "flatcurry", "M.curry"]).output);
    project.tadka(&["run", "out/M.fcy"]).prints("2\n");
}
