//! A compact spelling of syntax trees, in which layout has become braces and grouping has become brackets.

use tadka_syntax::ast::*;

fn join<T>(items: &[T], separator: &str, each: impl Fn(&T) -> String) -> String {
    items.iter().map(each).collect::<Vec<_>>().join(separator)
}

fn names(names: &[Ident]) -> String {
    join(names, ",", Ident::to_string)
}

fn block(declarations: &[Declaration]) -> String {
    format!("{{{}}}", join(declarations, "; ", declaration))
}

pub fn declaration(declaration: &Declaration) -> String {
    match &declaration.kind {
        DeclarationKind::Equation(rule) => format!("{}{}", pattern(&rule.left), right(&rule.right, "=")),
        DeclarationKind::Signature(defined, signature) => format!("{} :: {}", names(defined), qualified(signature)),
        DeclarationKind::Fixity(f) => format!("{:?} {} {}", f.associativity, f.precedence, names(&f.operators)),
        DeclarationKind::Free(variables) => format!("{} free", names(variables)),
        DeclarationKind::External(functions) => format!("{} external", names(functions)),
        DeclarationKind::Data(data) => {
            let field = |field: &ConstructorField| {
                format!(
                    "{}{}",
                    field.label.map_or(String::new(), |label| format!("{label}:")),
                    type_(&field.field_type)
                )
            };
            let constructor = |c: &Constructor| format!("{:?} {}({})", c.form, c.name, join(&c.fields, ",", field));
            let (constructors, deriving) = (join(&data.constructors, " | ", constructor), &data.deriving);
            format!(
                "data {}({}) = {constructors} [{}]",
                data.name,
                names(&data.parameters),
                join(deriving, ",", |c| c.to_string())
            )
        }
        DeclarationKind::ExternalData { name, parameters } => format!("external data {name}({})", names(parameters)),
        DeclarationKind::Synonym { name, parameters, body } => {
            format!("type {name}({}) = {}", names(parameters), type_(body))
        }
        DeclarationKind::Class(class) => {
            let dependencies = join(&class.dependencies, "", |d| format!("|{}->{}", names(&d.from), names(&d.to)));
            let head = format!("{}{}({})", context(&class.context), class.name, names(&class.parameters));
            format!("class {head}{dependencies} {}", block(&class.declarations))
        }
        DeclarationKind::Instance(i) => {
            format!("instance {}{} {}", context(&i.context), constraint(&i.head), block(&i.declarations))
        }
        DeclarationKind::Default(types) => format!("default {}", join(types, ",", type_)),
        DeclarationKind::Error(loss) => format!("error {}", names(&loss.values)),
    }
}

fn right(right: &RightHandSide, separator: &str) -> String {
    let body = match &right.body {
        Body::Plain(value) => format!(" {separator} {}", expression(value)),
        Body::Guarded(all) => {
            join(all, "", |g| format!(" | {} {separator} {}", expression(&g.guard), expression(&g.value)))
        }
    };
    if right.declarations.is_empty() { body } else { format!("{body} where {}", block(&right.declarations)) }
}

fn constraint(constraint: &Constraint) -> String {
    format!("{}({})", constraint.class, join(&constraint.arguments, ",", type_))
}

fn context(context: &[Constraint]) -> String {
    join(context, "", |each| format!("{} => ", constraint(each)))
}

fn qualified(signature: &QualifiedType) -> String {
    context(&signature.context) + &type_(&signature.body)
}

fn type_(written: &Type) -> String {
    match &written.kind {
        TypeKind::Name(name) => name.to_string(),
        TypeKind::Anonymous => "_".into(),
        TypeKind::Apply(head, arguments) => format!("{}<{}>", type_(head), join(arguments, ",", type_)),
        TypeKind::Function(from, to) => format!("({} -> {})", type_(from), type_(to)),
        TypeKind::List(element) => format!("[{}]", type_(element)),
        TypeKind::Tuple(components) => format!("({})", join(components, ",", type_)),
    }
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Int(number) => number.to_string(),
        Literal::Float(number) => format!("{number:?}"),
        Literal::Char(code) => format!("#{code}"),
        Literal::String(codes) => format!("#{codes:?}"),
    }
}

fn fields<T>(fields: &[Field<T>], value: fn(&T) -> String) -> String {
    format!("{{{}}}", join(fields, ",", |field| format!("{}={}", field.label, value(&field.value))))
}

fn pattern(written: &Pattern) -> String {
    match &written.kind {
        PatternKind::Name(name) => name.to_string(),
        PatternKind::Literal(value) => literal(value),
        PatternKind::Wildcard => "_".into(),
        PatternKind::Apply(head, arguments) => format!("{head}({})", join(arguments, ",", pattern)),
        PatternKind::Curried(head, arguments) => format!("{}({})", pattern(head), join(arguments, ",", pattern)),
        PatternKind::Infix(first, rest) => {
            format!(
                "<{}{}>",
                pattern(first),
                join(rest, "", |(operator, next)| format!(" {operator} {}", pattern(next)))
            )
        }
        PatternKind::Parenthesized(inner) => pattern(inner),
        PatternKind::Tuple(components) => format!("({})", join(components, ",", pattern)),
        PatternKind::List(elements) => format!("[{}]", join(elements, ",", pattern)),
        PatternKind::Record(name, given) => format!("{name}{}", fields(given, pattern)),
        PatternKind::As(name, inner) => format!("{name}@{}", pattern(inner)),
        PatternKind::Lazy(inner) => format!("~{}", pattern(inner)),
    }
}

fn statement(statement: &Statement) -> String {
    match &statement.kind {
        StatementKind::Bind(bound, action) => format!("{} <- {}", pattern(bound), expression(action)),
        StatementKind::Let(declarations) => format!("let {}", block(declarations)),
        StatementKind::Expression(action) => expression(action),
    }
}

fn expression(written: &Expression) -> String {
    let optional = |part: &Option<Box<Expression>>| part.as_deref().map_or(String::new(), expression);
    let item = |item: &InfixItem| match item {
        InfixItem::Operand(operand) => expression(operand),
        InfixItem::Operator(operator) => operator.to_string(),
        InfixItem::Negation(_) => "neg".into(),
    };
    match &written.kind {
        ExpressionKind::Name(name) => name.to_string(),
        ExpressionKind::Literal(value) => literal(value),
        ExpressionKind::Anonymous => "_".into(),
        ExpressionKind::Apply(head, arguments) => format!("{}({})", expression(head), join(arguments, ",", expression)),
        ExpressionKind::Infix(items) => format!("<{}>", join(items, " ", item)),
        ExpressionKind::Parenthesized(inner) => expression(inner),
        ExpressionKind::LeftSection(operand, operator) => format!("({} {operator})", expression(operand)),
        ExpressionKind::RightSection(operator, operand) => format!("({operator} {})", expression(operand)),
        ExpressionKind::Typed(inner, signature) => format!("({} :: {})", expression(inner), qualified(signature)),
        ExpressionKind::Tuple(components) => format!("({})", join(components, ",", expression)),
        ExpressionKind::List(elements) => format!("[{}]", join(elements, ",", expression)),
        ExpressionKind::Range { from, then, to } => {
            format!("[{},{}..{}]", expression(from), optional(then), optional(to))
        }
        ExpressionKind::Comprehension(element, rest) => {
            format!("[{} | {}]", expression(element), join(rest, ", ", statement))
        }
        ExpressionKind::Record(base, given) => format!("{}{}", expression(base), fields(given, expression)),
        ExpressionKind::Lambda(parameters, body) => {
            format!("(\\{} -> {})", join(parameters, " ", pattern), expression(body))
        }
        ExpressionKind::Let(declarations, body) => format!("(let {} in {})", block(declarations), expression(body)),
        ExpressionKind::If { condition, then, otherwise } => {
            format!("if({},{},{})", expression(condition), expression(then), expression(otherwise))
        }
        ExpressionKind::Case(kind, subject, alternatives) => {
            let alternatives = join(alternatives, "; ", |each| pattern(&each.pattern) + &right(&each.right, "->"));
            format!("{kind:?} {} {{{alternatives}}}", expression(subject))
        }
        ExpressionKind::Do(statements, last) => {
            format!("do {{{}{}}}", join(statements, "", |each| statement(each) + "; "), expression(last))
        }
        ExpressionKind::Error => "error".into(),
    }
}
