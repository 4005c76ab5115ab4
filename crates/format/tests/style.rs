//! What the formatter makes of source text.

use std::path::{Path, PathBuf};

use tadka_format::{Refusal, format};
use tadka_syntax::{LexemeKind, Source, lexemes};

fn formatted(text: &str) -> Result<String, Refusal> {
    format(&Source::new("M.curry", text))
}

#[track_caller]
fn check(text: &str, expected: &str) {
    let expected = expected.trim_start_matches('\n');
    let result = formatted(text).unwrap();
    assert!(result == expected, "expected:\n{expected}\nfound:\n{result}");
    assert_eq!(formatted(expected).unwrap(), expected);
}

#[track_caller]
fn stays(text: &str) {
    check(text, text);
}

#[test]
fn spaces_are_normalised() {
    check(
        "f   x=(x+1,[1,2..9],\\ y->y `div`2,(+1),( : ) )",
        "f x = (x + 1, [1, 2 .. 9], \\y -> y `div` 2, (+ 1), (:))\n",
    );
    check("f::(Eq a,Ord b)=>(a->b)->[ a ]->( )", "f :: (Eq a, Ord b) => (a -> b) -> [a] -> ()\n");
    check("infixl 6 +++,`op`\nf a@(x:_) ~(C{l=y}) (-1)=x", "infixl 6 +++, `op`\nf a@(x : _) ~(C { l = y }) (-1) = x\n");
    check("\n\n\nf = 1   \n\n\n\ng = 2\n\n\n", "f = 1\n\ng = 2\n");
    stays("");
}

#[test]
fn marks_that_would_merge_stay_apart() {
    stays("f a@ ~b = \\ ~c -> - -c\ng = (-1, - 1, (,,), (Prelude..), [A .. B], M.x . y)\n");
}

#[test]
fn literals_keep_their_spelling() {
    stays("f = (0x1F, 0o17, 1.50e+2, '\\DEL', '\\x41', \"\\1234\\&5 -- no comment\")\n");
    stays("f =\n  \"one \\\n       \\two\"\n");
}

#[test]
fn rules_alternatives_guards_and_fields_are_aligned() {
    check(
        "zip [] _ = []\nzip (x:xs) ys = case ys of\n        [] -> []\n        y:r | x>y -> []\n            | otherwise -> r",
        "
zip []       _  = []
zip (x : xs) ys = case ys of
  [] -> []
  y : r
    | x > y     -> []
    | otherwise -> r
",
    );
    check(
        "data P = P { name :: String, -- who\n  age :: Int -- how old\n } deriving (Eq,Show)",
        "
data P = P
  { name :: String -- who
  , age  :: Int    -- how old
  }
  deriving (Eq, Show)
",
    );
}

#[test]
fn blocks_are_indented_by_two() {
    check(
        "main = do x <- get\n          let a = 1\n              bb = 2\n          if x then do p\n                       q\n               else r\n\twhere p = 1\n\t      q free",
        "
main = do
  x <- get
  let a  = 1
      bb = 2
  if x
    then do
      p
      q
    else r
 where
  p = 1
  q free
",
    );
}

#[test]
fn a_where_keeps_its_owner() {
    stays("f x = case x of\n  A -> y\n where y = 1\n");
    stays("f x = case x of\n  A -> y\n   where y = 1\n");
}

#[test]
fn a_block_still_ends_before_the_operator_that_followed_it() {
    check("f = do a\n       b\n   `catch` h", "f =\n  do\n      a\n      b\n    `catch` h\n");
}

#[test]
fn nothing_lands_in_the_column_of_a_statement() {
    stays("f = do\n  let a = 1\n   in g a\n  h\n");
    check("f = do\n  a >>= \\x ->\n        b\n  c", "f = do\n  a >>= \\x ->\n    b\n  c\n");
}

#[test]
fn braces_stay_and_semicolons_last_while_the_line_does() {
    stays("f = let a = 1; b = 2 in do { x <- a; b }\n");
    check("f = do {a;\n b;}", "f = do\n  { a\n  ; b\n  }\n");
    check("f = do a; b\n       c", "f = do\n  a\n  b\n  c\n");
    stays("class C a where\nf = let in 1 where {}\n");
}

#[test]
fn the_authors_breaks_stay() {
    stays("f :: Eq a\n  => a\n  -> a\nf x =\n  g x\n    ++ h x\n");
    stays("f =\n  a >>= \\x ->\n  with $ \\y ->\n  b x y\n");
    stays("f x =\n  if a then 1\n  else if b then 2\n  else 3\n");
    check("module M (a, b,\n    c, T(..)) where", "module M\n  ( a, b\n  , c, T (..)\n  ) where\n");
}

#[test]
fn long_lines_break_at_the_weakest_operator() {
    let (a, b) = ("a".repeat(50), "b".repeat(50));
    check(&format!("f = {a} == {b} && {a} == {b}"), &format!("f =\n  {a} == {b}\n    && {a} == {b}\n"));
    check(&format!("f = [{a}, {b}, {a}]"), &format!("f =\n  [ {a}\n  , {b}\n  , {a}\n  ]\n"));
}

#[test]
fn comments_stay_by_their_words() {
    stays(
        "#!/usr/bin/env tadka\n{-# LANGUAGE CPP #-}\n{- a\n   {- b -} -}\nf {- c -} x = 1 -- d\n                -- e\n-- f\n",
    );
    check(
        "f = do\n      -- first\n      a\n--    b\n      c\n      -- last\ng = [ 1, -- one\n   -- two\n   2 ]",
        "f = do\n  -- first\n  a\n--    b\n  c\n  -- last\ng =\n  [ 1 -- one\n    -- two\n  , 2\n  ]\n",
    );
}

#[test]
fn wide_characters_count_as_the_layout_rule_counts_them() {
    stays("f =\n  [ a\n  , (let 値 = 1\n         b = 2\n     in b)\n  ]\n");
}

#[test]
fn what_cannot_be_formatted_is_refused() {
    assert!(matches!(formatted("f = (1"), Err(Refusal::Faulty(errors)) if errors.len() == 1));
    assert_eq!(format(&Source::new("M.lcurry", "> f  =  1")), Err(Refusal::Literate));
    assert_eq!(formatted("{-# LANGUAGE CPP #-}\n#ifdef A\nf=1\n#endif\n"), Err(Refusal::Conditional));
}

fn curry_files(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            curry_files(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "curry" || extension == "inc") {
            found.push(path);
        }
    }
}

/// Breaks some lines before a word, and leaves comments there. The word keeps its column, and so its block.
fn disturbed(source: &Source, random: &mut fastrand::Rng) -> String {
    let (mut text, mut copied) = (String::new(), 0);
    for lexeme in lexemes(source).iter().filter(|lexeme| lexeme.kind != LexemeKind::Comment) {
        if random.u8(..12) == 0 {
            let start = lexeme.span.start as usize;
            let comment =
                ["", "", " -- behind", " {- behind -}", "\n   -- above", "\n\n{- above\n -}"][random.usize(..6)];
            let indentation = " ".repeat(source.position(lexeme.span.start).column as usize - 1);
            text += &format!("{}{comment}\n{indentation}", &source.text()[copied..start]);
            copied = start;
        }
    }
    text + &source.text()[copied..]
}

#[test]
fn every_program_of_the_project_can_be_formatted_however_its_lines_are_broken() {
    let mut paths = Vec::new();
    for folder in ["crates", "examples", "bench"] {
        curry_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder), &mut paths);
    }
    let mut done = 0;
    for path in paths {
        let source = Source::new("M.curry", &String::from_utf8_lossy(&std::fs::read(&path).unwrap()));
        for text in [source.text().to_owned(), disturbed(&source, &mut fastrand::Rng::with_seed(1))] {
            match formatted(&text) {
                Ok(_) => done += 1,
                Err(Refusal::Unfaithful { line }) => panic!("{}, line {line} of:\n{text}", path.display()),
                Err(_) => {}
            }
        }
    }
    assert!(done > 300, "only {done} were formatted");
}
