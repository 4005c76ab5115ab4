//! The constructors, long literals and sites that the optimiser's trees refer to by number.

use rustc_hash::FxHashMap;
use tadka_common::{Name, Site, known};
use tadka_ir::{DataType, Literal};

use crate::tree::{Arm, Atom, Case, ConstructorId, SiteId};

pub struct Constructor {
    pub name: Name,
    pub arity: usize,
    /// How many constructors its type has.
    pub siblings: usize,
    /// The number of the first of those.
    first: u32,
}

pub struct Tables {
    constructors: Vec<Constructor>,
    constructor_ids: FxHashMap<Name, ConstructorId>,
    literals: Vec<Literal>,
    sites: Vec<Site>,
    pub nil: ConstructorId,
    pub cons: ConstructorId,
    pub unit: ConstructorId,
    pub done: ConstructorId,
    booleans: [ConstructorId; 2],
}

impl Tables {
    pub fn new(types: &[DataType]) -> Self {
        let mut constructors = Vec::new();
        let mut constructor_ids = FxHashMap::default();
        let mut declare = |name, arity, place: usize, siblings| {
            *constructor_ids.entry(name).or_insert_with(|| {
                constructors.push(Constructor { name, arity, siblings, first: (constructors.len() - place) as u32 });
                ConstructorId(constructors.len() as u32 - 1)
            })
        };
        for data in types {
            for (place, constructor) in data.constructors.iter().enumerate() {
                declare(constructor.name, constructor.fields.len(), place, data.constructors.len());
            }
        }
        Tables {
            nil: declare(known::nil(), 0, 0, 2),
            cons: declare(known::cons(), 2, 1, 2),
            unit: declare(known::unit(), 0, 0, 1),
            done: declare(known::done(), 1, 0, 1),
            booleans: [declare(known::false_(), 0, 0, 2), declare(known::true_(), 0, 1, 2)],
            constructors,
            constructor_ids,
            literals: Vec::new(),
            sites: Vec::new(),
        }
    }

    pub fn constructor(&self, id: ConstructorId) -> &Constructor {
        &self.constructors[id.0 as usize]
    }

    pub fn constructor_id(&self, name: Name) -> ConstructorId {
        self.constructor_ids[&name]
    }

    pub fn boolean(&self, value: bool) -> Atom {
        Atom::Tag(self.booleans[usize::from(value)])
    }

    /// Whether every value of the subject's type has an arm.
    pub fn is_complete(&self, case: &Case) -> bool {
        match case.arms.last().map(|arm| arm.pattern) {
            Some(None) => true,
            Some(Some(Atom::Tag(constructor))) => self.constructor(constructor).siblings == case.arms.len(),
            _ => false,
        }
    }

    /// The constructor that has no arm, if it is the only one.
    pub fn only_missing(&self, arms: &[Arm]) -> Option<ConstructorId> {
        let Some(Atom::Tag(known)) = arms.first()?.pattern else { return None };
        let Constructor { siblings, first, .. } = *self.constructor(known);
        let mut family = (first..first + siblings as u32).map(ConstructorId).filter(|_| siblings == arms.len() + 1);
        family.find(|member| arms.iter().all(|arm| arm.pattern != Some(Atom::Tag(*member))))
    }

    /// A case on `Done` is what orders effects: nothing in its arm may start before it.
    pub fn follows_effect(&self, case: &Case) -> bool {
        case.arms.first().is_some_and(|arm| arm.pattern == Some(Atom::Tag(self.done)))
    }

    pub fn atom(&mut self, literal: &Literal) -> Atom {
        match literal {
            Literal::Int(value) => Atom::Int(*value),
            Literal::Char(code) => Atom::Char(*code),
            Literal::Float(value) => Atom::Float(value.to_bits()),
            Literal::Text(text) if text.is_empty() => Atom::Tag(self.nil),
            Literal::Big(_) | Literal::Text(_) => {
                self.literals.push(literal.clone());
                Atom::Long(self.literals.len() as u32 - 1)
            }
        }
    }

    pub fn literal(&self, atom: Atom) -> Option<Literal> {
        match atom {
            Atom::Int(value) => Some(Literal::Int(value)),
            Atom::Char(code) => Some(Literal::Char(code)),
            Atom::Float(bits) => Some(Literal::Float(f64::from_bits(bits))),
            Atom::Long(index) => Some(self.literals[index as usize].clone()),
            _ => None,
        }
    }

    pub fn site_id(&mut self, site: Site) -> SiteId {
        if self.sites.last() != Some(&site) {
            self.sites.push(site);
        }
        SiteId { index: self.sites.len() as u32 - 1, is_located: site.is_located(), is_calm: false }
    }

    pub fn site(&self, id: SiteId) -> Site {
        self.sites[id.index as usize]
    }
}
