//! A row of `forms.rs`, read.

use std::sync::LazyLock;

use super::effects::{Effects, Place};
use super::forms::{ACTIONS, GOALS, Row, Topic, VALUES};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    Goal,
    Value,
    Action,
}

impl Sort {
    pub fn forms(self) -> &'static [Form] {
        static FORMS: LazyLock<[Vec<Form>; 3]> =
            LazyLock::new(|| [GOALS, VALUES, ACTIONS].map(|rows| rows.iter().map(Form::read).collect()));
        &FORMS[self as usize]
    }
}

pub struct Form {
    pub weight: u32,
    pub topic: Topic,
    pub effects: Effects,
    /// In the order of their names.
    pub holes: Vec<Hole>,
    pub pieces: Vec<Piece>,
}

pub enum Piece {
    Text(char),
    Name(char),
    Hole(usize),
}

pub struct Hole {
    pub sort: Sort,
    pub is_repeated: bool,
    pub encapsulated: Effects,
    excluded: Effects,
    excludes_either: bool,
    is_closed: bool,
    /// Each with the holes and effects that it stands for.
    variables: Vec<(char, &'static str)>,
}

fn position(name: char) -> usize {
    name as usize - 'a' as usize
}

impl Form {
    fn read(&(weight, topic, effects, mut text): &Row) -> Form {
        let (mut holes, mut pieces) = (Vec::new(), Vec::new());
        while let Some(first) = text.chars().next() {
            let length = match (first, text[1..].chars().next().filter(char::is_ascii_lowercase)) {
                ('$', Some(name)) => {
                    pieces.push(Piece::Name(name));
                    2
                }
                ('<', Some(name)) => {
                    let end = text.find('>').expect("a hole is closed");
                    holes.push((name, Hole::read(&text[2..end])));
                    pieces.push(Piece::Hole(position(name)));
                    end + 1
                }
                _ => {
                    pieces.push(Piece::Text(first));
                    1
                }
            };
            text = &text[length..];
        }
        holes.sort_by_key(|(name, _)| *name);
        let holes = holes.into_iter().map(|(_, hole)| hole).collect();
        Form { weight, topic, effects: Effects::parse(effects), holes, pieces }
    }

    /// Whether it may multiply the branches of a search.
    pub fn chooses(&self) -> bool {
        self.effects.includes(Effects::CHOICE)
    }
}

impl Hole {
    fn read(text: &'static str) -> Hole {
        let words = || text.split_whitespace();
        let has = |wanted| words().any(|word| word == wanted);
        let after = |sign| Effects::parse(&words().filter(|word| word.starts_with(sign)).collect::<String>());
        Hole {
            sort: if has("!") { Sort::Action } else { Sort::Value },
            is_repeated: has("*"),
            encapsulated: after('+'),
            excluded: after('-'),
            excludes_either: has("-?"),
            is_closed: has("/"),
            variables: words().filter_map(|word| Some((word.chars().next()?, word.split_once(':')?.1))).collect(),
        }
    }

    /// Its part of a form's nodes, against the other holes.
    pub fn appetite(&self) -> usize {
        if self.sort == Sort::Action || self.encapsulated != Effects::NONE { 2 } else { 1 }
    }

    /// `earlier` are the effects of the holes before it, and `either` is the one that `-?` is to mean.
    pub fn place(&self, outer: &Place, number: usize, earlier: &[Effects], either: Effects) -> Place {
        let mut place = outer.clone();
        if self.encapsulated != Effects::NONE {
            place.own = (place.own & Effects::ERROR) | self.encapsulated;
            place.borrowed = Effects::ALL;
            place.scope.retain(|(_, effects)| *effects == Effects::NONE);
        }
        place.scope.retain(|_| !self.is_closed);
        let excluded = if self.excludes_either { self.excluded | either } else { self.excluded };
        (place.own, place.borrowed) = (place.own - excluded, place.borrowed - excluded);
        for &(name, sources) in &self.variables {
            let inherited = sources.chars().filter(char::is_ascii_lowercase).map(|hole| earlier[position(hole)]);
            place.scope.push(((name, number), inherited.fold(Effects::parse(sources), |all, more| all | more)));
        }
        place
    }
}
