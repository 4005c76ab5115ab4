//! Emits one piece of code in a single pass, allocating registers on the way.
//!
//! The first edge into a block decides where the block's temporaries are, and later edges move theirs to match.
//! Hot blocks come first, so it is the cold paths that pay. No register survives a call.

use std::collections::VecDeque;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};
use tadka_runtime::abi::{LEFT, Resume, Routine};
use tadka_runtime::image::Frame;
use tadka_runtime::layout::ENTRY_SHIFT;

use super::Segment;
use super::encode::{FUEL, Flag, Memory, RAX, RESULT, Register, Source, WORD_REGISTERS, asm};
use super::locations::{Locations, Place, Slot, slot_memory};
use crate::blocks::{Binary, BlockId, Code, Exit, Heat, Operand, Origin, Target, Temp, Width};
use crate::liveness::{Liveness, TempSet};

#[derive(Default)]
struct Start {
    /// Both are set by the first edge into the block, and the locations taken when no other edge is left.
    label: Option<DynamicLabel>,
    locations: Option<Locations>,
    is_emitted: bool,
}

/// Moves on an edge, to be emitted out of line.
struct Detour {
    label: DynamicLabel,
    moves: Vec<(Place, Place)>,
    heights: (usize, usize),
    target: DynamicLabel,
}

pub(super) struct Emitter<'unit> {
    pub program: &'unit mut Segment,
    code: &'unit Code,
    liveness: Liveness,
    /// By temporary: the register in which it will be wanted.
    pub hints: Vec<Option<Register>>,
    pub at: Locations,
    starts: Vec<Start>,
    hot: Vec<BlockId>,
    cold: VecDeque<BlockId>,
    detours: Vec<Detour>,
    live: TempSet,
    /// Whether the block being emitted is among the cold ones.
    is_cold: bool,
    /// For `Test::ReturnsToItself`: the return address of the next call.
    pub own_return: Option<DynamicLabel>,
}

/// The register of each argument.
fn argument_registers(are_floats: impl Iterator<Item = bool>) -> impl Iterator<Item = Register> {
    let (mut words, mut floats) = (WORD_REGISTERS.into_iter(), (0..).map(Register::float));
    are_floats.map_while(move |is_float| if is_float { floats.next() } else { words.next() })
}

fn hints(code: &Code) -> Vec<Option<Register>> {
    let mut hints = vec![None; code.temps];
    let registers = argument_registers(code.params.iter().map(|param| param.is_float()));
    code.params.iter().zip(registers).for_each(|(param, register)| hints[param.number()] = Some(register));
    for block in code.blocks.iter().filter(|block| block.heat == Heat::Hot) {
        let arguments = match &block.exit {
            Exit::Call { arguments, .. } | Exit::TailCall { arguments, .. } => &arguments[..],
            Exit::Return(value) => std::slice::from_ref(value),
            _ => &[],
        };
        for (argument, register) in arguments.iter().zip(argument_registers(arguments.iter().map(|a| a.is_float()))) {
            if let Some(temp) = argument.temp() {
                hints[temp.number()].get_or_insert(register);
            }
        }
    }
    for block in code.blocks.iter().rev() {
        let Exit::Jump(_, assignments) = &block.exit else { continue };
        for (to, from) in assignments.iter().filter_map(|&(to, from)| Some((to, from.temp()?))) {
            hints[from.number()] = hints[from.number()].or(hints[to.number()]);
        }
    }
    hints
}

impl<'unit> Emitter<'unit> {
    pub fn run(program: &'unit mut Segment, code: &'unit Code) {
        let mut emitter = Emitter {
            program,
            code,
            liveness: Liveness::of(code),
            hints: hints(code),
            at: Locations::default(),
            starts: code.blocks.iter().map(|_| Start::default()).collect(),
            hot: Vec::new(),
            cold: VecDeque::new(),
            detours: Vec::new(),
            live: TempSet::new(code),
            is_cold: false,
            own_return: None,
        };
        for (&param, register) in code.params.iter().zip(argument_registers(code.params.iter().map(|p| p.is_float()))) {
            emitter.at.registers[register.0 as usize] = Some(param);
        }
        emitter.liveness.predecessors[0] += 1;
        let mut next = emitter.go_to(BlockId(0), &[]);
        while let Some(block) = next.or_else(|| emitter.next_waiting()) {
            next = emitter.block(block);
        }
        for Detour { label, moves, heights, target } in emitter.detours {
            let encoder = &mut emitter.program.encoder;
            encoder.place(label);
            encoder.shuffle(moves, heights.0, heights.1);
            encoder.jump(target);
        }
    }

    fn next_waiting(&mut self) -> Option<BlockId> {
        loop {
            self.is_cold = self.hot.is_empty();
            let block = self.hot.pop().or_else(|| self.cold.pop_front())?;
            if !self.starts[block.0].is_emitted {
                return Some(block);
            }
        }
    }

    /// Gives the block that must come next, if this one falls through.
    fn block(&mut self, id: BlockId) -> Option<BlockId> {
        let (block, start) = (&self.code.blocks[id.0], &mut self.starts[id.0]);
        start.is_emitted = true;
        let locations =
            if self.liveness.predecessors[id.0] > 1 { start.locations.clone() } else { start.locations.take() };
        self.at = locations.expect("a block waits only after an edge has led to it");
        start.label.into_iter().for_each(|label| self.program.encoder.place(label));

        // For each operation that is needed: whether each operand dies there.
        self.liveness.before_exit(&block.exit, &mut self.live);
        let needed = block.ops.iter().rev().map(|op| {
            let is_needed = op.result().is_none_or(|result| self.live.remove(result));
            is_needed.then(|| op.operands().map(|operand| operand.filter(|&temp| self.live.insert(temp))))
        });
        let deaths: Vec<_> = needed.collect();
        self.live.drain().count();
        for (op, dying) in block.ops.iter().zip(deaths.into_iter().rev()) {
            if let Some(dying) = dying {
                self.operation(op, dying);
            }
        }
        self.exit(&block.exit)
    }

    fn exit(&mut self, exit: &Exit) -> Option<BlockId> {
        match *exit {
            Exit::Jump(target, ref assignments) => self.go_to(target, assignments),
            Exit::Branch { test, yes, no } => {
                let flag = self.test(test);
                self.branch(flag, yes, no)
            }
            Exit::Checked { op, to, left, right, ok, overflow } => {
                self.checked(op, to, left, right);
                self.branch(Flag::OVERFLOW.negated(), ok, overflow)
            }
            Exit::Burn { ticks, ok, empty } => {
                self.program.encoder.operate(Binary::Subtract, FUEL, Source::Immediate(ticks));
                self.branch(Flag::GREATER_OR_EQUAL, ok, empty)
            }
            Exit::Switch { index, ref targets } => {
                let index = self.fetch(index, 0).code();
                let mut labels = rustc_hash::FxHashMap::default();
                let labels = targets.iter().map(|&target| *labels.entry(target).or_insert_with(|| self.edge(target)));
                let labels = labels.collect();
                let table = self.program.add_table(labels);
                asm!(self.program.encoder.assembler; lea rax, [=>table]; jmp QWORD [rax + Rq(index) * 8]);
                None
            }
            Exit::Call { target, ref arguments, result, next, origin } => {
                self.call(target, arguments, result, next, origin);
                self.go_to(next, &[])
            }
            Exit::Choose { left, right } => self.choose(left, right),
            Exit::TailCall { target, ref arguments } => {
                self.pass(arguments, Vec::new(), 0);
                match self.destination(target) {
                    Some(label) => self.program.encoder.jump(label),
                    None => asm!(self.program.encoder.assembler; jmp QWORD [rdx + rax * 8]),
                }
                None
            }
            Exit::Return(value) => {
                self.pass(&[value], Vec::new(), 0);
                self.program.return_to_frame();
                None
            }
        }
    }

    fn is_wanted_now(&self, block: BlockId) -> bool {
        !self.starts[block.0].is_emitted && (self.is_cold || self.code.blocks[block.0].heat == Heat::Hot)
    }

    fn branch(&mut self, flag: Flag, yes: BlockId, no: BlockId) -> Option<BlockId> {
        // Of two blocks that are both emitted, the loop's is the likelier.
        let is_hot = |block: BlockId| self.code.blocks[block.0].heat == Heat::Hot;
        let falls_to_yes = self.is_wanted_now(yes) || !self.is_wanted_now(no) && !is_hot(yes);
        let (flag, taken, fallen) = if falls_to_yes { (flag.negated(), no, yes) } else { (flag, yes, no) };
        let label = self.edge(taken);
        self.program.encoder.jump_if(flag, label);
        self.go_to(fallen, &[])
    }

    /// Fixes where a block's temporaries are, and has it wait for its turn.
    fn settle(&mut self, block: BlockId, mut locations: Locations) {
        locations.retain(|temp| self.liveness.is_live(block, temp));
        if self.liveness.predecessors[block.0] > 1 {
            locations.slots.iter_mut().filter(|slot| **slot == Slot::Cleared).for_each(|slot| *slot = Slot::Stale);
        }
        self.starts[block.0].locations = Some(locations);
        if self.code.blocks[block.0].heat == Heat::Hot { self.hot.push(block) } else { self.cold.push_back(block) }
    }

    fn label(&mut self, block: BlockId) -> DynamicLabel {
        *self.starts[block.0].label.get_or_insert_with(|| self.program.encoder.new_label())
    }

    /// Where to jump to reach a block from the present locations. Emits nothing.
    fn edge(&mut self, block: BlockId) -> DynamicLabel {
        let target = self.label(block);
        let Some(wanted) = &self.starts[block.0].locations else {
            self.settle(block, self.at.clone());
            return target;
        };
        let (moves, heights) = (self.at.moves_to(wanted, Operand::Temp), (self.at.slots.len(), wanted.slots.len()));
        if moves.is_empty() && heights.0 == heights.1 {
            return target;
        }
        let label = self.program.encoder.new_label();
        self.detours.push(Detour { label, moves, heights, target });
        label
    }

    fn go_to(&mut self, block: BlockId, assignments: &[(Temp, Operand)]) -> Option<BlockId> {
        if self.liveness.predecessors[block.0] > 1 {
            self.label(block);
        }
        let is_first_edge = self.starts[block.0].locations.is_none();
        if is_first_edge && assignments.is_empty() {
            let locations = std::mem::take(&mut self.at);
            self.settle(block, locations);
        } else {
            if is_first_edge {
                let locations = self.locations_after(block, assignments);
                self.settle(block, locations);
            }
            let wanted = self.starts[block.0].locations.as_ref().expect("the block is settled");
            let source =
                |temp| assignments.iter().find(|pair| pair.0 == temp).map_or(Operand::Temp(temp), |pair| pair.1);
            self.program.encoder.shuffle(self.at.moves_to(wanted, source), self.at.slots.len(), wanted.slots.len());
        }
        if self.is_wanted_now(block) {
            return Some(block);
        }
        let label = self.label(block);
        self.program.encoder.jump(label);
        None
    }

    /// Finds places for the assigned temporaries, near where their values are.
    fn locations_after(&self, block: BlockId, assignments: &[(Temp, Operand)]) -> Locations {
        let mut after = self.at.clone();
        after.retain(|temp| self.liveness.is_live(block, temp) && assignments.iter().all(|pair| pair.0 != temp));
        for &(to, from) in assignments.iter().filter(|pair| self.liveness.is_live(block, pair.0)) {
            let present = from.temp().and_then(|from| self.at.register_of(from));
            match super::operations::free_register(&after, to, [present, self.hints[to.number()]], 0) {
                Some(register) => after.registers[register.0 as usize] = Some(to),
                None => after.slots.push(Slot::Holds(to)),
            }
        }
        after
    }

    /// Puts arguments in their registers while making other moves, and leaves a frame of `height` slots.
    fn pass(&mut self, arguments: &[Operand], mut moves: Vec<(Place, Place)>, height: usize) {
        let registers = argument_registers(arguments.iter().map(|argument| argument.is_float()));
        let passed =
            registers.zip(arguments).map(|(register, &value)| (Place::Register(register), self.at.place_of(value)));
        moves.extend(passed.filter(|(to, from)| to != from));
        self.program.encoder.shuffle(moves, self.at.slots.len(), height);
    }

    /// The label to go to, or else the address is left at `rdx + rax * 8`.
    fn destination(&mut self, target: Target) -> Option<DynamicLabel> {
        let Target::Entry { tag } = target else { return Some(self.program.label_of(target)) };
        let (encoder, entries) = (&mut self.program.encoder, self.program.entries);
        encoder.load(RAX, Memory(RESULT, -i32::from(tag)), Width::Half);
        asm!(encoder.assembler; shr eax, ENTRY_SHIFT as i8; lea rdx, [=>entries]);
        None
    }

    /// The frame that holds the temporaries that are needed after a call.
    fn frame_for(&self, is_needed: impl Fn(Temp) -> bool) -> Locations {
        let mut frame = self.at.clone();
        frame.retain(is_needed);
        let unsaved: Vec<Temp> =
            frame.in_registers().map(|held| held.1).filter(|&temp| frame.slot_of(temp).is_none()).collect();
        frame.registers = Default::default();
        let mut unsaved = unsaved.into_iter();
        for slot in frame.slots.iter_mut().filter(|slot| !matches!(slot, Slot::Holds(_))) {
            *slot = unsaved.next().map_or(Slot::Cleared, Slot::Holds);
        }
        frame.slots.extend(unsaved.map(Slot::Holds));
        while frame.slots.last() == Some(&Slot::Cleared) {
            frame.slots.pop();
        }
        frame
    }

    /// Calls with the frame in place, and describes that for the runtime.
    fn call_from(&mut self, frame: Locations, target: Target, origin: Origin) {
        match self.destination(target) {
            Some(label) => asm!(self.program.encoder.assembler; call =>label),
            None => asm!(self.program.encoder.assembler; call QWORD [rdx + rax * 8]),
        }
        self.own_return.take().into_iter().for_each(|label| self.program.encoder.place(label));
        let position =
            |temp: Option<Temp>| temp.and_then(|temp| frame.slot_of(temp)).map_or(0, |slot| frame.slots.len() - slot);
        let description = Frame {
            thunk: position(self.code.thunk) as u32,
            saved_dep: position(self.code.saved_dep) as u32,
            operation: origin.operation,
            site: origin.site,
        };
        self.program.frames.push((self.program.encoder.offset(), frame.slots.len() + 1, description));
        self.at = frame;
    }

    fn call(&mut self, target: Target, arguments: &[Operand], result: Temp, next: BlockId, origin: Origin) {
        let frame = self.frame_for(|temp| temp != result && self.liveness.is_live(next, temp));
        self.pass(arguments, self.at.moves_to(&frame, Operand::Temp), frame.slots.len());
        self.call_from(frame, target, origin);
        self.at.registers[RESULT.0 as usize] = Some(result);
    }

    /// The left side keeps its registers. The right side starts where the call of the routine returns, so that the
    /// runtime can take it for one of its own choices.
    fn choose(&mut self, left: BlockId, right: BlockId) -> Option<BlockId> {
        let frame = self.frame_for(|temp| self.liveness.is_live(left, temp) || self.liveness.is_live(right, temp));
        if self.liveness.predecessors[right.0] > 1 && self.starts[right.0].locations.is_none() {
            // A path that makes no choice should not have to build the frame.
            self.settle(right, self.at.clone());
        }
        self.pass(&[], self.at.moves_to(&frame, Operand::Temp), frame.slots.len());
        let [general, returned] = [(); 2].map(|()| self.program.encoder.new_label());
        self.program.open_choice(frame.slots.len(), returned, general);
        self.at.slots.clear();
        for (slot, held) in frame.slots.iter().enumerate() {
            if let Slot::Holds(temp) = *held
                && self.liveness.is_live(left, temp)
                && self.at.register_of(temp).is_none()
            {
                let height = frame.slots.len() + 1 + Resume::Underflow.frame_size() + self.at.slots.len();
                self.program.encoder.load(RAX, slot_memory(slot, height), Width::Word);
                self.program.encoder.push(RAX);
                self.at.slots.push(*held);
            }
        }
        let first = self.edge(left);
        self.program.encoder.jump(first);

        self.program.encoder.place(general);
        self.call_from(frame, Target::Routine(Routine::Choose), Origin::default());
        self.program.encoder.place(returned);
        self.program.encoder.compare(RESULT, Source::Immediate(LEFT.bits() as i32));
        let first = self.edge(left);
        self.program.encoder.jump_if(Flag::EQUAL, first);
        self.go_to(right, &[])
    }
}
