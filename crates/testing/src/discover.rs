//! Finds what a module claims: properties by their types, and contracts by their names.
//!
//! A contract or an equivalence is first restated as a small definition inside the module, and the type checker
//! works out its type.

use std::path::Path;

use tadka_common::{Name, Symbol};
use tadka_driver::{Error, Loading, Module};
use tadka_frontend::interface::{Value, ValueKind};
use tadka_frontend::{Interface, Library};
use tadka_syntax::ast::{self, Body, DeclarationKind, Expression, ExpressionKind, InfixItem, PatternKind};
use tadka_syntax::{Source, Span};

use super::{Kind, Plan};

pub enum Claim {
    /// A function whose result is a `Prop`.
    Cases,
    Action,
    /// A pair of operations.
    Equivalence,
    /// A contract for an operation that the module lacks, perhaps by a misspelling.
    Orphan,
}

pub struct Candidate {
    pub name: String,
    pub line: u32,
    pub kind: Kind,
    /// With the operation that states it. Or why it is not well formed.
    pub claim: Result<(Claim, Name), String>,
}

/// In the order of the source. The definitions that they need are added to the module's units.
pub fn candidates(module: &mut Module, plan: &Plan) -> Vec<Candidate> {
    let (Some(interface), Some(source)) = (module.units.interface(module.name), module.units.source(module.name))
    else {
        return Vec::new();
    };
    let tree = tadka_syntax::parse(&source).tree;
    let mut functions: Vec<_> =
        interface.values.iter().filter(|(_, value)| value.kind == ValueKind::Function).collect();
    functions.sort_by_key(|(name, value)| (value.place.span.start, **name));
    let proofs = proof_names(Path::new(source.name()));
    let mut found = Vec::new();
    for (&name, value) in functions {
        let own = Name::new(module.name, name);
        let (parameters, result) = value.scheme.body.uncurried();
        let is_result = |local| result.head() == Some(Name::new("Test.Prop.Types", local));
        let mut candidate = Candidate {
            name: name.to_string(),
            line: value.place.line,
            kind: Kind::Plain,
            claim: Ok((Claim::Cases, own)),
        };
        if is_result("PropIO") && parameters.is_empty() {
            (candidate.kind, candidate.claim) = (Kind::Action, Ok((Claim::Action, own)));
        } else if is_result("Prop") {
            if let Some(rule) = equivalence_rule(&tree, &source, name) {
                let definitions = format!("infix 1 <=>\n; (<=>) :: a -> a -> (a, a)\n; x <=> y = (x, y)\n;\n{rule}");
                let misplaced = |_| "`<=>` must be the whole of a property without arguments".to_owned();
                candidate.kind = Kind::Equivalence;
                candidate.claim =
                    define(module, name, &definitions).map(|pair| (Claim::Equivalence, pair)).map_err(misplaced);
            }
        } else if let Some((property, claim, body)) = contract(&interface, name, value) {
            let defined = define(module, Symbol::new(&property), &format!("{property} {body}"));
            let unfit = |_| format!("the type of `{name}` does not fit the operation, or its precondition");
            candidate = Candidate {
                name: property,
                kind: Kind::Contract,
                claim: defined.map(|function| (claim, function)).map_err(unfit),
                ..candidate
            };
        } else if is_orphan_contract(&interface, name) {
            (candidate.kind, candidate.claim) = (Kind::Contract, Ok((Claim::Orphan, own)));
        } else {
            continue;
        }
        let is_proved = proofs.contains(&letters_and_digits(&format!("proof{}{}", module.name, candidate.name)));
        if plan.kinds.contains(&candidate.kind) && !(is_proved && plan.trusts_proofs) {
            found.push(candidate);
        }
    }
    found
}

/// The rule `name = f <=> g` with an unqualified sign of the same width, so that its layout holds.
fn equivalence_rule(tree: &ast::Module, source: &Source, name: Symbol) -> Option<String> {
    tree.declarations.iter().find_map(|declaration| {
        let DeclarationKind::Equation(ast::Equation { left, right }) = &declaration.kind else { return None };
        let (PatternKind::Name(defined), Body::Plain(body)) = (&left.kind, &right.body) else { return None };
        let sign = source.slice(equivalence_sign(body).filter(|_| defined.name == name)?);
        let unqualified = if sign.starts_with('(') { "(<=>)" } else { "<=>" };
        let padded = format!("{unqualified:width$}", width = sign.chars().count());
        Some(in_place(source, declaration.span).replace(sign, &padded))
    })
}

/// The code of a declaration in the columns that it has in its file, without bird tracks and the prose between them.
fn in_place(source: &Source, span: Span) -> String {
    let start = source.position(span.start);
    let indentation = " ".repeat(start.column as usize - 1);
    if !source.is_literate() || !source.slice(source.line_span(start.line)).starts_with('>') {
        return indentation + source.slice(span);
    }
    let mut lines = source.slice(span).lines();
    let first = indentation + lines.next().unwrap_or_default();
    lines.filter_map(|line| line.strip_prefix('>')).fold(first, |text, line| text + "\n " + line)
}

fn equivalence_sign(expression: &Expression) -> Option<Span> {
    let sign = |name: &ast::QualifiedIdent| (name.name.as_str() == "<=>").then_some(name.span);
    match &expression.kind {
        ExpressionKind::Parenthesized(inner) => equivalence_sign(inner),
        ExpressionKind::Infix(items) => {
            items.iter().find_map(|item| if let InfixItem::Operator(name) = item { sign(name) } else { None })
        }
        ExpressionKind::Apply(function, _) => {
            if let ExpressionKind::Name(name) = &function.kind {
                sign(name)
            } else {
                None
            }
        }
        _ => None,
    }
}

/// For `f'post` or `f'spec`: the name of its property, and what follows that name in the property's rule.
fn contract(interface: &Interface, name: Symbol, value: &Value) -> Option<(String, Claim, String)> {
    let (stem, kind) = name.as_str().rsplit_once('\'')?;
    let is_defined = |name: &str| interface.values.contains_key(&Symbol::new(name));
    let operation = operation(interface, stem)?;
    let arity = value.scheme.body.uncurried().0.len().saturating_sub(usize::from(kind == "post"));
    let arguments: String = (1..=arity).map(|position| format!(" argument'{position}")).collect();
    let preconditions = [format!("{stem}'pre"), format!("{name}'pre")].into_iter().filter(|name| is_defined(name));
    let preconditions: Vec<_> = preconditions.map(|name| name + &arguments).collect();
    match kind {
        "post" => {
            let conditions: String = preconditions.iter().map(|each| format!("{each} Contract.==> ")).collect();
            let body =
                format!("{arguments} = {conditions}Contract.always ({name}{arguments} ({operation}{arguments}))");
            Some((format!("{stem}SatisfiesPostCondition"), Claim::Cases, body))
        }
        "spec" => {
            let conditions: String = preconditions.iter().map(|each| format!("{each} Contract.&> ")).collect();
            let binder = if arity == 0 { String::new() } else { format!("\\{arguments} -> ") };
            let side = |function: &str| format!("{binder}{conditions}{function}{arguments}");
            let body = format!("= (\\[x, y] -> (x, y)) [{}, {}]", side(&operation), side(name.as_str()));
            Some((format!("{stem}SatisfiesSpecification"), Claim::Equivalence, body))
        }
        _ => None,
    }
}

fn is_orphan_contract(interface: &Interface, name: Symbol) -> bool {
    let (stem, kind) = name.as_str().rsplit_once('\'').unwrap_or_default();
    ["pre", "post", "spec"].contains(&kind) && operation(interface, stem).is_none()
}

/// The module's operation that a contract's name starts with, as an expression.
fn operation(interface: &Interface, stem: &str) -> Option<String> {
    let is_defined = |name: &str| interface.values.contains_key(&Symbol::new(name));
    match is_defined(stem) {
        true => Some(stem.to_owned()),
        false => Some(format!("({})", encoded_operator(stem).filter(|operator| is_defined(operator))?)),
    }
}

/// The operator that a contract calls `op_x2B2B`, by the codes of its characters.
fn encoded_operator(stem: &str) -> Option<String> {
    let (pairs, []) = stem.strip_prefix("op_x")?.as_bytes().as_chunks::<2>() else { return None };
    pairs.iter().map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok().map(char::from)).collect()
}

/// Checks definitions inside the module, and gives the one of this name.
fn define(module: &mut Module, name: Symbol, definitions: &str) -> Result<Name, Error> {
    let holder = Symbol::new(&format!("Tadka.Check.{}.{name}", module.name));
    let imports = "import qualified Prelude as Contract; import qualified Test.Prop as Contract";
    let text = format!("module Restated where {{ {imports}\n; {definitions}\n}}");
    let mut loading = Loading::new(module.units.clone(), false);
    loading.definitions(holder, Source::new(format!("<{name}>"), &text), module);
    module.units = loading.finish(holder)?.units.clone();
    Ok(Name::new(holder, name))
}

/// A file such as `Proof-Module-property.agda` beside a module stands for a proof, and switches that test off.
fn proof_names(file: &Path) -> Vec<String> {
    let folder = Path::new(".").join(file).with_file_name("");
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.filter_map(|entry| Some(letters_and_digits(entry.path().file_stem()?.to_str()?))).collect()
}

fn letters_and_digits(text: &str) -> String {
    text.to_lowercase().chars().filter(|character| character.is_alphanumeric()).collect()
}
