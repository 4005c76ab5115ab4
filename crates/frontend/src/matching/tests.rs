use tadka_common::{Name, Site, known};
use tadka_ir::{Expr, Function, Literal, Mode, Module, Supply, Var, check_module, parse_module};

use super::*;

fn site() -> Site {
    Site::within(Name::new("Main", "f"))
}

fn siblings(name: Name) -> Vec<(Name, usize)> {
    match name.local.as_str() {
        "True" | "False" => vec![(known::false_(), 0), (known::true_(), 0)],
        "[]" | ":" => vec![(known::nil(), 0), (known::cons(), 2)],
        _ => vec![(name, known::tuple_arity(name).unwrap())],
    }
}

const ANY: Pattern = Pattern::Wildcard;

fn truth(value: bool) -> Pattern {
    Pattern::Constructor(known::boolean(value), Vec::new())
}

fn tuple(fields: Vec<Pattern>) -> Pattern {
    Pattern::Constructor(known::tuple(fields.len()), fields)
}

fn text(text: &str) -> Pattern {
    Pattern::Literal(Literal::Text(text.chars().map(u32::from).collect()))
}

/// Each rule gives its own position.
fn numbered(rows: impl IntoIterator<Item = Vec<Pattern>>) -> Vec<Rule> {
    (0..).zip(rows).map(|(position, patterns)| Rule { patterns, body: Body::Plain(Expr::int(position)) }).collect()
}

/// A checked function of two parameters. Variables below 10 are the test's own.
fn compile(body: impl FnOnce(&mut Matcher<'_>) -> Expr) -> Function {
    let mut supply = Supply::default();
    supply.vars(10);
    let body = body(&mut Matcher { supply: &mut supply, siblings: &siblings, site: site(), tables: Tables::Forbidden });
    let mut function = Function::new(site().function, vec![Var(0), Var(1)], body, site());
    tadka_ir::tidy(&mut function.body);
    function.renumber();
    let module =
        Module { name: "Main".into(), imports: Vec::new(), types: Vec::new(), functions: vec![function.clone()] };
    check_module(&module, &[]).unwrap();
    function
}

#[track_caller]
fn assert_body(function: &Function, expected: &str) {
    let expected = parse_module(&format!("fn f(a, b) = {expected}")).unwrap();
    assert_eq!(function.to_string(), expected.functions[0].to_string());
}

fn rules<const N: usize>(rows: [[Pattern; 2]; N]) -> Function {
    compile(|matcher| matcher.rules(&[Var(0), Var(1)], numbered(rows.map(Vec::from))))
}

#[test]
fn the_position_that_every_rule_inspects_comes_first() {
    let function = rules([[ANY, truth(false)], [truth(true), truth(true)]]);
    assert_body(&function, "fcase b { False -> 0; True -> fcase a { True -> 1 } }");
}

#[test]
fn overlapping_rules_that_inspect_come_before_those_that_do_not() {
    assert_body(&rules([[ANY, ANY], [truth(true), ANY], [ANY, ANY]]), "(fcase a { True -> 1 }) ? 0 ? 2");
}

#[test]
fn a_string_is_matched_character_by_character() {
    assert_body(
        &rules([[text("a"), ANY], [text(""), ANY]]),
        "fcase a { x : xs -> fcase x { 'a' -> fcase xs { [] -> 0 } }; [] -> 1 }",
    );
}

#[test]
fn a_newtype_does_not_count_as_inspected() {
    let wrapped = |pattern| Pattern::Newtype(Name::prelude("N"), Box::new(pattern));
    assert_body(
        &rules([[wrapped(ANY), truth(true)], [wrapped(truth(true)), truth(false)]]),
        "fcase a { N(x) -> fcase b { True -> 0; False -> fcase x { True -> 1 } } }",
    );
}

#[test]
fn false_guards_fall_through_in_a_case() {
    let mut alternatives = numbered([vec![truth(true)], vec![ANY]]);
    alternatives[0].body =
        Body::Guarded(vec![Guard { condition: Expr::Var(Var(1)), value: Expr::int(0), site: site() }]);
    let subject = Expr::Call(Name::prelude("not"), vec![Expr::Var(Var(0))], site());
    assert_body(
        &compile(|matcher| matcher.case(subject, alternatives)),
        "join j() = 1 in case not(a) { True -> case b { True -> 0; False -> jump j() }; _ -> jump j() }",
    );
}

#[test]
fn the_variables_of_a_declaration_share_one_match() {
    let pattern = tuple(vec![Pattern::Variable(Var(2)), Pattern::As(Var(3), Box::new(truth(true)))]);
    let function = compile(|matcher| Expr::let_in(matcher.declaration(pattern, Expr::Var(Var(0))), Expr::Var(Var(3))));
    assert_body(
        &function,
        "let whole = fcase a { (p, q) -> fcase q { True -> (p, q) } },
             x = fcase whole { (p, q) -> p }, y = fcase whole { (p, q) -> q } in y",
    );
}

#[test]
fn a_case_stays_linear_where_a_decision_tree_is_exponential() {
    let row = |index| (0..60).map(|column| if column / 2 == index { truth(true) } else { ANY }).collect();
    let alternatives = numbered((0..30).map(|index| vec![tuple(row(index))]));
    assert_eq!(unreachable(&alternatives, &siblings), [0; 0]);
    assert!(compile(|matcher| matcher.case(Expr::Var(Var(0)), alternatives)).body.size() < 30 * 10);
}

#[test]
fn missing_patterns_read_as_source() {
    let witnesses = missing(&numbered([vec![text(""), truth(true)], vec![text("a"), ANY]]), &siblings);
    let shown: Vec<String> = witnesses.iter().map(|row| format!("{} {}", row[0], row[1])).collect();
    assert_eq!(shown, ["[] False", "('a' : _ : _) _", "(_ : _) _"]);
}

/// The results of matching a triple of truth values, where `None` has no value.
fn results<'a>(
    expr: &'a Expr,
    triple: [Option<bool>; 3],
    fields: &[Var],
    joins: &mut Vec<&'a tadka_ir::Join>,
) -> Vec<i64> {
    match expr {
        Expr::Literal(Literal::Int(position)) => vec![*position],
        Expr::Or(left, right) => {
            [left, right].into_iter().flat_map(|side| results(side, triple, fields, joins)).collect()
        }
        Expr::Join(join) => {
            joins.push(join);
            results(&join.scope, triple, fields, joins)
        }
        Expr::Jump(label, _) => {
            let join = *joins.iter().find(|join| join.label == *label).unwrap();
            results(&join.target, triple, fields, joins)
        }
        Expr::Case(case) => {
            let Some(column) = fields.iter().position(|field| case.subject == Expr::Var(*field)) else {
                let tadka_ir::Pattern::Constructor(_, fields) = &case.arms[0].pattern else { panic!() };
                return results(&case.arms[0].body, triple, fields, joins);
            };
            assert!(case.mode == Mode::Rigid || case.default.is_none());
            let Some(value) = triple[column] else { return Vec::new() };
            let pattern = tadka_ir::Pattern::Constructor(known::boolean(value), Vec::new());
            let arm = case.arms.iter().find(|arm| arm.pattern == pattern).map(|arm| &arm.body);
            arm.or(case.default.as_ref()).map_or_else(Vec::new, |body| results(body, triple, fields, joins))
        }
        other => panic!("{other}"),
    }
}

#[test]
fn samples_of_three_rules_agree_with_the_definitions() {
    let triples: Vec<[Option<bool>; 3]> =
        (0..27).map(|code| [1, 3, 9].map(|unit| [None, Some(false), Some(true)][code / unit % 3])).collect();
    let total: Vec<_> = triples.iter().filter(|triple| !triple.contains(&None)).collect();
    let matches = |row: &[Option<bool>; 3], triple: &[Option<bool>; 3]| {
        (0..3).all(|at| row[at].is_none() || row[at] == triple[at])
    };
    // Left to right, a row is decided at the first position that it inspects and that differs or has no value.
    let is_stuck = |row: &[Option<bool>; 3], triple: &[Option<bool>; 3]| {
        (0..3).find(|at| row[*at].is_some() && row[*at] != triple[*at]).is_some_and(|at| triple[at].is_none())
    };
    for code in (0..27 * 27 * 27).step_by(13) {
        let rows = [1, 27, 27 * 27].map(|unit| triples[code / unit % 27]);
        let alternatives = numbered(rows.map(|row| vec![tuple(row.map(|value| value.map_or(ANY, truth)).into())]));
        let rigid = compile(|matcher| matcher.case(Expr::Var(Var(0)), alternatives.clone()));
        let flexible = compile(|matcher| matcher.fcase(Expr::Var(Var(0)), alternatives.clone()));
        let matching = |triple| (0..3).filter(|at| matches(&rows[*at as usize], triple)).collect::<Vec<i64>>();
        for triple in &triples {
            let mut found = results(&flexible.body, *triple, &[], &mut Vec::new());
            found.sort();
            assert_eq!(found, matching(triple), "{rows:?} {triple:?}");
            let first = matching(triple).first().copied();
            let first = first.filter(|at| !rows[..*at as usize].iter().any(|row| is_stuck(row, triple)));
            assert_eq!(
                results(&rigid.body, *triple, &[], &mut Vec::new()),
                Vec::from_iter(first),
                "{rows:?} {triple:?}"
            );
        }
        let sets: Vec<Vec<i64>> = total.iter().map(|triple| matching(triple)).collect();
        assert_eq!(missing(&alternatives, &siblings).is_empty(), sets.iter().all(|set| !set.is_empty()));
        let pairs = sets.iter().filter(|set| set.len() > 1).map(|set| (set[0] as usize, set[1] as usize));
        assert_eq!(overlap(&alternatives), pairs.min());
        let dead: Vec<usize> = (0..3).filter(|at| sets.iter().all(|set| set.first() != Some(&(*at as i64)))).collect();
        assert_eq!(unreachable(&alternatives, &siblings), dead);
    }
}
