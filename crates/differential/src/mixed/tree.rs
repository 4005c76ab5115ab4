//! A mixed program: growing one from a seed, spelling it, and making it smaller.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use super::effects::{Effects, Place, Variable};
use super::form::{Form, Piece, Sort};
use super::forms::{IMPORTS, Topic};

#[derive(Clone)]
pub enum Tree {
    /// In an action's place, it is printed.
    Number(u8),
    Variable(Variable),
    Use(Use),
}

#[derive(Clone)]
pub struct Use {
    form: &'static Form,
    /// It makes the form's names fresh.
    number: usize,
    /// For each hole, what `-?` means, and what fills it.
    fillings: Vec<(Effects, Tree)>,
}

struct Grower {
    random: Rng,
    /// A program keeps to some of the forms, so that those meet often.
    palette: u64,
    uses: usize,
    /// How many more choices there may be. This bounds the size of the search.
    choices: u32,
}

impl Grower {
    fn weight(&self, form: &Form, index: usize, sort: Sort, size: usize) -> u32 {
        let is_favoured = Rng::with_seed(self.palette ^ index as u64).u8(..3) == 0;
        match (sort, size) {
            (Sort::Goal, _) => form.weight,
            (Sort::Action, ..4) => u32::from(index == 0),
            _ if form.holes.len() > size => 0,
            (_, 4..) if form.holes.is_empty() => 0,
            _ => form.weight * if is_favoured { 6 } else { 1 },
        }
    }

    /// It has about `size` nodes, and is evaluated up to `rounds` times.
    fn grow(&mut self, sort: Sort, place: &Place, size: usize, rounds: u32) -> (Tree, Effects) {
        if sort == Sort::Value && size < 2 {
            // The latest variables and those with effects are the ones worth using.
            let usable: Vec<_> = place.usable().collect();
            let lively: Vec<_> = usable.iter().copied().filter(|(_, effects)| *effects != Effects::NONE).collect();
            let pool = if lively.is_empty() || self.random.u8(..4) == 0 { usable } else { lively };
            if !pool.is_empty() && self.random.u8(..8) < 6 - 3 * size as u8 {
                let (variable, effects) = pool[self.random.usize(..pool.len()).max(self.random.usize(..pool.len()))];
                return (Tree::Variable(variable), effects);
            }
        }
        let (mut chosen, mut total) = (None, 0);
        for (index, form) in sort.forms().iter().enumerate() {
            let is_allowed = place.own.includes(form.effects) && (!form.chooses() || self.choices >= rounds);
            let weight = if is_allowed { self.weight(form, index, sort, size) } else { 0 };
            total += weight;
            if weight > 0 && self.random.u32(..total) < weight {
                chosen = Some(form);
            }
        }
        // A leaf that could only fail would make most programs fail.
        let is_kept =
            |form: &&Form| size > 0 || sort != Sort::Value || self.random.u8(..8) < 1 + 3 * form.chooses() as u8;
        let Some(form) = chosen.filter(is_kept) else { return (Tree::Number(self.random.u8(..8)), Effects::NONE) };
        self.choices -= if form.chooses() { rounds } else { 0 };
        self.uses += 1;
        let (number, mut earlier, mut fillings) = (self.uses, Vec::new(), Vec::new());
        let leanings: Vec<_> = form.holes.iter().map(|hole| self.random.usize(1..6) * hole.appetite()).collect();
        for (hole, leaning) in form.holes.iter().zip(&leanings) {
            let share = (size.saturating_sub(1) * leaning + self.random.usize(..4)) / leanings.iter().sum::<usize>();
            let share = share.min(size.saturating_sub(1));
            let either = [Effects::NONE, Effects::FAILURE, Effects::CHOICE][self.random.usize(..3)];
            let inner = hole.place(place, number, &earlier, either);
            let (tree, effects) = self.grow(hole.sort, &inner, share, rounds << u32::from(hole.is_repeated));
            earlier.push(effects - hole.encapsulated);
            fillings.push((either, tree));
        }
        (Tree::Use(Use { form, number, fillings }), earlier.into_iter().fold(form.effects, |all, more| all | more))
    }
}

impl Tree {
    pub fn generate(seed: u64) -> Tree {
        let mut random = Rng::with_seed(seed);
        let (palette, choices, size) = (random.u64(..), random.u32(3..11), random.usize(6..32));
        Grower { random, palette, uses: 0, choices }.grow(Sort::Goal, &Place::TOP, size, 1).0
    }

    /// `None` if it may not stand there.
    pub fn effects(&self, place: &Place) -> Option<Effects> {
        match self {
            Tree::Number(_) => Some(Effects::NONE),
            Tree::Variable(wanted) => place.usable().find(|(name, _)| name == wanted).map(|(_, effects)| effects),
            Tree::Use(Use { form, number, fillings }) => {
                let mut earlier = Vec::new();
                for (hole, (either, tree)) in form.holes.iter().zip(fillings) {
                    earlier.push(tree.effects(&hole.place(place, *number, &earlier, *either))? - hole.encapsulated);
                }
                place.own.includes(form.effects).then(|| earlier.into_iter().fold(form.effects, |all, more| all | more))
            }
        }
    }

    pub fn topics(&self) -> BTreeSet<Topic> {
        let Tree::Use(Use { form, fillings, .. }) = self else { return BTreeSet::new() };
        fillings.iter().flat_map(|(_, tree)| tree.topics()).chain([form.topic]).collect()
    }

    /// A module with a `main`.
    pub fn text(&self) -> String {
        let mut declarations = String::new();
        let text = format!("main = {}\n", self.spell(Sort::Goal, &mut declarations)) + &declarations;
        let modules: BTreeSet<_> = IMPORTS.iter().filter(|(word, _)| text.contains(word)).map(|row| row.1).collect();
        let mut head = "{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=defaultrules #-}\n".to_owned();
        modules.iter().for_each(|module| _ = writeln!(head, "import {module}"));
        head + &text
    }

    fn spell(&self, sort: Sort, declarations: &mut String) -> String {
        let Use { form, number, fillings } = match self {
            Tree::Number(number) if sort == Sort::Action => return format!("(emit {number})"),
            Tree::Number(number) => return number.to_string(),
            Tree::Variable((letter, number)) => return format!("{letter}{number}"),
            Tree::Use(used) => used,
        };
        let mut text = String::new();
        for piece in &form.pieces {
            match *piece {
                Piece::Text(character) => text.push(character),
                Piece::Name(letter) => _ = write!(text, "{letter}{number}"),
                Piece::Hole(index) => text += &fillings[index].1.spell(form.holes[index].sort, declarations),
            }
        }
        let (expression, own) = text.split_at(text.find('\n').unwrap_or(text.len()));
        declarations.extend([own, if own.is_empty() { "" } else { "\n" }]);
        format!("({expression})")
    }

    /// The programs that are one step smaller and still lawful, the largest steps first.
    pub fn smaller(&self) -> Vec<Tree> {
        self.steps(Sort::Goal).into_iter().filter(|tree| tree.effects(&Place::TOP).is_some()).collect()
    }

    fn steps(&self, sort: Sort) -> Vec<Tree> {
        let Tree::Use(used) = self else {
            return if let Tree::Variable(_) = self { vec![Tree::Number(1)] } else { Vec::new() };
        };
        let parts = || used.form.holes.iter().zip(&used.fillings).map(|(hole, (_, tree))| (hole.sort, tree));
        let mut found = Vec::new();
        if sort != Sort::Goal {
            found.extend([Tree::Number(1), Tree::Number(3)]);
            found.extend(parts().filter(|(inner, _)| *inner == sort).map(|(_, tree)| tree.clone()));
        }
        let simplest = &sort.forms()[0];
        if sort != Sort::Value && !std::ptr::eq(used.form, simplest) {
            let around = |tree: &Tree| Use { form: simplest, fillings: vec![(Effects::NONE, tree.clone())], ..*used };
            found.extend(parts().filter(|(inner, _)| *inner == Sort::Value).map(|(_, tree)| Tree::Use(around(tree))));
        }
        for (index, (inner, tree)) in parts().enumerate() {
            for step in tree.steps(inner) {
                let mut changed = used.clone();
                changed.fillings[index].1 = step;
                found.push(Tree::Use(changed));
            }
        }
        found
    }
}
