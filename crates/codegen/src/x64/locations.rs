//! Where each live temporary is, and the moves that turn one arrangement into another.

use super::encode::{Encoder, Memory, RAX, RDX, Register, STACK, Source};
use crate::blocks::{Operand, Temp, Width};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// Holds anything, and must be cleared before the collector can see it.
    Stale,
    Cleared,
    /// A float is stored with its bits inverted.
    Holds(Temp),
}

/// A temporary is in at most one register and at most one slot.
#[derive(Clone, Debug, Default)]
pub struct Locations {
    pub registers: [Option<Temp>; 32],
    /// The frame, from the caller's side to the stack pointer.
    pub slots: Vec<Slot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Register(Register),
    Slot(usize),
    /// Only as a source.
    Word(i64),
}

impl Locations {
    pub fn register_of(&self, temp: Temp) -> Option<Register> {
        let start = if temp.is_float() { 16 } else { 0 };
        let position = self.registers[start..start + 16].iter().position(|&held| held == Some(temp))?;
        Some(Register((start + position) as u8))
    }

    pub fn slot_of(&self, temp: Temp) -> Option<usize> {
        self.slots.iter().rposition(|&slot| slot == Slot::Holds(temp))
    }

    /// A temporary that no path has assigned is never looked at, and reads as 0.
    pub fn place_of(&self, operand: Operand) -> Place {
        match operand {
            Operand::Word(word) => Place::Word(word),
            Operand::Temp(temp) => match self.register_of(temp) {
                Some(register) => Place::Register(register),
                None => self.slot_of(temp).map_or(Place::Word(0), Place::Slot),
            },
        }
    }

    pub fn forget(&mut self, temp: Temp) {
        if let Some(register) = self.register_of(temp) {
            self.registers[register.0 as usize] = None;
        }
        if let Some(slot) = self.slot_of(temp) {
            self.slots[slot] = Slot::Stale;
        }
    }

    pub fn retain(&mut self, keep: impl Fn(Temp) -> bool) {
        self.registers.iter_mut().for_each(|held| *held = held.filter(|&temp| keep(temp)));
        for slot in &mut self.slots {
            if matches!(*slot, Slot::Holds(temp) if !keep(temp)) {
                *slot = Slot::Stale;
            }
        }
    }

    pub fn in_registers(&self) -> impl Iterator<Item = (Register, Temp)> {
        self.registers.iter().enumerate().filter_map(|(number, held)| Some((Register(number as u8), (*held)?)))
    }

    /// The moves that bring about `target`, where `source` says what each of its temporaries is now.
    pub fn moves_to(&self, target: &Locations, source: impl Fn(Temp) -> Operand) -> Vec<(Place, Place)> {
        let mut moves = Vec::new();
        for (register, temp) in target.in_registers() {
            moves.push((Place::Register(register), self.place_of(source(temp))));
        }
        for (position, &slot) in target.slots.iter().enumerate() {
            let present = self.slots.get(position).copied();
            match slot {
                Slot::Holds(temp) if source(temp).temp().is_none_or(|from| present != Some(Slot::Holds(from))) => {
                    moves.push((Place::Slot(position), self.place_of(source(temp))));
                }
                Slot::Cleared if present != Some(Slot::Cleared) => moves.push((Place::Slot(position), Place::Word(0))),
                _ => {}
            }
        }
        moves.retain(|(to, from)| to != from);
        moves
    }
}

pub fn slot_memory(slot: usize, height: usize) -> Memory {
    Memory(STACK, (height - 1 - slot) as i32 * 8)
}

impl Encoder {
    /// Makes the moves all at once, and changes the frame from `height` slots to `wanted`.
    pub fn shuffle(&mut self, mut moves: Vec<(Place, Place)>, mut height: usize, wanted: usize) {
        // Pushes and pops are the shortest way to move the slots at the top.
        while height < wanted {
            let pushed = moves.iter().position(|step| step.0 == Place::Slot(height));
            let Some((position, Place::Register(from))) = pushed.map(|position| (position, moves[position].1)) else {
                break;
            };
            let from = self.disguised(from);
            self.push(from);
            moves.swap_remove(position);
            height += 1;
        }
        while height > wanted {
            let top = Place::Slot(height - 1);
            let mut readers = moves.iter().enumerate().filter(|(_, step)| step.1 == top);
            let (Some((position, &(Place::Register(to), _))), None) = (readers.next(), readers.next()) else { break };
            if to.is_float() || moves.iter().any(|step| step.1 == Place::Register(to)) {
                break;
            }
            self.pop(to);
            moves.swap_remove(position);
            height -= 1;
        }
        if wanted > height {
            self.move_stack((wanted - height) as isize);
            height = wanted;
        }
        while !moves.is_empty() {
            let is_free = |to: Place| moves.iter().all(|step| step.1 != to);
            if let Some(position) = moves.iter().rposition(|step| is_free(step.0)) {
                let (to, from) = moves.swap_remove(position);
                self.transfer(to, from, height);
            } else {
                // Only cycles are left. rax takes one value out of the way, as a slot would hold it.
                let blocked = moves[0].0;
                self.transfer(Place::Register(RAX), blocked, height);
                moves.iter_mut().filter(|step| step.1 == blocked).for_each(|step| step.1 = Place::Register(RAX));
            }
        }
        self.move_stack(wanted as isize - height as isize);
    }

    /// A general register that holds the value as a slot would.
    pub fn disguised(&mut self, register: Register) -> Register {
        if !register.is_float() {
            return register;
        }
        self.copy(RDX, register);
        self.invert(RDX);
        RDX
    }

    /// Uses only rdx besides. A float is disguised everywhere but in a float register.
    pub fn transfer(&mut self, to: Place, from: Place, height: usize) {
        match (to, from) {
            (Place::Register(to), Place::Register(from)) if to.is_float() == from.is_float() => self.copy(to, from),
            (Place::Register(to), _) if to.is_float() => {
                self.transfer(Place::Register(RDX), from, height);
                self.invert(RDX);
                self.copy(to, RDX);
            }
            (Place::Register(to), Place::Register(from)) => {
                let from = self.disguised(from);
                self.copy(to, from);
            }
            (Place::Register(to), Place::Slot(from)) => self.load(to, slot_memory(from, height), Width::Word),
            (Place::Register(to), Place::Word(word)) => self.constant(to, word),
            (Place::Slot(to), _) => {
                let value = match from {
                    Place::Register(from) => Source::Register(self.disguised(from)),
                    Place::Word(word) if i32::try_from(word).is_ok() => Source::Immediate(word as i32),
                    _ => {
                        self.transfer(Place::Register(RDX), from, height);
                        Source::Register(RDX)
                    }
                };
                self.store(slot_memory(to, height), value, Width::Word);
            }
            (Place::Word(_), _) => unreachable!("a constant is never moved to"),
        }
    }
}
