//! The types of generated expressions. Templates write them in prefix form: `List Pair a Int` is `[(a, Int)]`.

use std::fmt;

use fastrand::Rng;

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub name: &'static str,
    pub arguments: Vec<Type>,
}

/// What the type variables of a template stand for.
pub type Instance = Vec<(&'static str, Type)>;

impl Type {
    pub fn new(name: &'static str, arguments: impl Into<Vec<Type>>) -> Type {
        Type { name, arguments: arguments.into() }
    }

    pub fn parse(text: &'static str) -> Type {
        Type::read(&mut text.split_whitespace())
    }

    fn read(words: &mut impl Iterator<Item = &'static str>) -> Type {
        let name = words.next().expect("a template's type is complete");
        let arity = match name {
            "List" | "Maybe" | "Tree" | "IO" | "Counter" => 1,
            "Pair" | "Fun" => 2,
            _ => 0,
        };
        Type { name, arguments: (0..arity).map(|_| Type::read(words)).collect() }
    }

    /// One with instances of `Eq`, `Ord`, `Show` and `Data`.
    pub fn random_data(random: &mut Rng, depth: usize) -> Type {
        let name = match random.u8(..if depth == 0 { 11 } else { 20 }) {
            0..=5 => "Int",
            6..=8 => "Bool",
            9 => "Colour",
            10 => ["Float", "Char", "Int"][random.usize(..3)],
            11..=15 => "List",
            16 => "Maybe",
            17 => "Tree",
            _ => {
                return Type::new("Pair", [Type::random_data(random, depth - 1), Type::random_data(random, depth - 1)]);
            }
        };
        let arity = usize::from(matches!(name, "List" | "Maybe" | "Tree"));
        Type { name, arguments: (0..arity).map(|_| Type::random_data(random, depth - 1)).collect() }
    }

    pub fn random(random: &mut Rng) -> Type {
        match random.u8(..12) {
            0 | 1 => Type::new("Fun", [Type::random_data(random, 0), Type::random_data(random, 1)]),
            2 => Type::random_data(random, 2),
            _ => Type::random_data(random, 1),
        }
    }

    pub fn is_data(&self) -> bool {
        !matches!(self.name, "Fun" | "IO" | "Counter") && self.arguments.iter().all(Type::is_data)
    }

    /// Narrowing a variable of this type comes to an end.
    fn is_finite(&self) -> bool {
        matches!(self.name, "Bool" | "Colour" | "Maybe" | "Pair") && self.arguments.iter().all(Type::is_finite)
    }

    /// The variables `a`, `b` and `c` range over data, `v` over finite data, and `t` and `u` over everything.
    pub fn fits(&self, wanted: &Type, instance: &mut Instance) -> bool {
        if let Some((_, known)) = instance.iter().find(|(name, _)| *name == self.name) {
            return known == wanted;
        }
        let is_allowed = match self.name {
            "a" | "b" | "c" => wanted.is_data(),
            "v" => wanted.is_finite(),
            "t" | "u" => true,
            name => {
                return name == wanted.name
                    && self.arguments.iter().zip(&wanted.arguments).all(|(own, other)| own.fits(other, instance));
            }
        };
        instance.push((self.name, wanted.clone()));
        is_allowed
    }

    /// Picks a type for each variable that has none yet.
    pub fn instantiate(&self, instance: &mut Instance, random: &mut Rng) -> Type {
        if let Some((_, known)) = instance.iter().find(|(name, _)| *name == self.name) {
            return known.clone();
        }
        let chosen = match self.name {
            "a" | "b" | "c" => {
                let depth = usize::from(random.u8(..3) == 0);
                Type::random_data(random, depth)
            }
            "v" => Type::parse(["Bool", "Bool", "Colour", "Maybe Bool", "Pair Bool Colour"][random.usize(..5)]),
            "t" | "u" => Type::random(random),
            name => {
                return Type {
                    name,
                    arguments: self.arguments.iter().map(|argument| argument.instantiate(instance, random)).collect(),
                };
            }
        };
        instance.push((self.name, chosen.clone()));
        chosen
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.name, &self.arguments[..]) {
            ("List", [element]) => write!(f, "[{element}]"),
            ("Pair", [first, second]) => write!(f, "({first}, {second})"),
            ("Fun", [from, to]) => write!(f, "({from} -> {to})"),
            (name, [argument]) => write!(f, "({name} {argument})"),
            (name, _) => f.write_str(name),
        }
    }
}
