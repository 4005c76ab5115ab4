//! Clean-ups of the block language that every back end gains from.

mod loops;

use self::loops::Loop;
use crate::blocks::{Binary, Block, BlockId, Code, Exit, Heat, Op, Operand, Temp, Test};
use crate::liveness::postorder;

/// Larger code is not worth having twice.
const MAX_VERSIONED_BLOCKS: usize = 600;

pub fn simplify(code: &mut Code) {
    skip_empty_blocks(code);
    if code.blocks.len() <= MAX_VERSIONED_BLOCKS && code.blocks.iter().any(|block| block.heat == Heat::Overflow) {
        specialize_to_small_integers(code);
        skip_empty_blocks(code);
    }
}

fn skip_empty_blocks(code: &mut Code) {
    let forward = |block: &Block| match &block.exit {
        Exit::Jump(next, assignments)
            if block.ops.is_empty() && assignments.is_empty() && block.heat != Heat::Overflow =>
        {
            Some(*next)
        }
        _ => None,
    };
    // No loop is empty, since each burns fuel.
    let skipped: Vec<Option<BlockId>> = code.blocks.iter().map(forward).collect();
    for block in &mut code.blocks {
        block.exit.retarget(|target| {
            while let Some(next) = skipped[target.0] {
                *target = next;
            }
        });
    }
}

/// The temporaries that are known to be small integers, as bits. Only the first 128 that are tested have one.
type Small = u128;

struct Numbering(Vec<u8>);

impl Numbering {
    const NONE: u8 = u8::MAX;

    fn of(code: &Code) -> Numbering {
        let (mut numbers, mut next) = (vec![Self::NONE; code.temps], 0..Small::BITS as u8);
        let mut number = |temp: Temp| {
            if numbers[temp.number()] == Self::NONE {
                numbers[temp.number()] = next.next().unwrap_or(Self::NONE);
            }
        };
        for block in &code.blocks {
            match &block.exit {
                Exit::Branch { test: Test::AnyBit(temp, 1) | Test::IsCell(temp), .. } => number(*temp),
                Exit::Jump(_, assignments) => assignments.iter().filter_map(|pair| pair.1.temp()).for_each(&mut number),
                _ => {}
            }
        }
        Numbering(numbers)
    }

    fn bit(&self, temp: Temp) -> Small {
        Small::from(1u8).checked_shl(self.0[temp.number()].into()).unwrap_or(0)
    }

    fn with(&self, small: Small, temp: Temp, is_small: bool) -> Small {
        if is_small { small | self.bit(temp) } else { small & !self.bit(temp) }
    }

    /// What is known at the exit. A computed word that is tested as a value is an integer, unless `Or` tagged it.
    fn after_ops(&self, block: &Block, small: Small) -> Small {
        block.ops.iter().fold(small, |small, op| match *op {
            Op::Constant { to, word } => self.with(small, to, word & 1 == 0 && !to.is_float()),
            Op::Binary { op, to, .. } => self.with(small, to, !to.is_float() && op != Binary::Or),
            _ => op.result().map_or(small, |to| self.with(small, to, false)),
        })
    }

    /// Calls `flow` with each successor that can be reached, and what is known there.
    fn along_edges(&self, exit: &Exit, small: Small, mut flow: impl FnMut(BlockId, Small)) {
        match *exit {
            Exit::Branch { test: Test::AnyBit(temp, 1) | Test::IsCell(temp), no, .. }
                if small & self.bit(temp) != 0 =>
            {
                flow(no, small)
            }
            Exit::Branch { test: Test::AnyBit(temp, 1), yes, no } => {
                flow(yes, small);
                flow(no, small | self.bit(temp));
            }
            Exit::Jump(next, ref assignments) => {
                let is_small = |from: Operand| match from {
                    Operand::Word(word) => word & 1 == 0,
                    Operand::Temp(temp) => small & self.bit(temp) != 0,
                };
                flow(next, assignments.iter().fold(small, |after, &(to, from)| self.with(after, to, is_small(from))));
            }
            Exit::Checked { to, ok, overflow, .. } => {
                flow(ok, small | self.bit(to));
                flow(overflow, small);
            }
            Exit::Call { result, next, .. } => flow(next, small & !self.bit(result)),
            _ => exit.successors().for_each(|next| flow(next, small)),
        }
    }
}

/// What is known at the start of each block that can be reached without an overflow, if `assumed` is at the head.
fn known_small(code: &Code, numbering: &Numbering, order: &[BlockId], assumed: Small) -> Vec<Option<Small>> {
    let mut known: Vec<Option<Small>> = vec![None; code.blocks.len()];
    let start = code.head.unwrap_or(BlockId(0));
    known[start.0] = Some(assumed);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for id in order.iter().rev() {
            let (block, Some(small)) = (&code.blocks[id.0], known[id.0]) else { continue };
            numbering.along_edges(&block.exit, numbering.after_ops(block, small), |next, small| {
                if code.blocks[next.0].heat != Heat::Overflow {
                    let met = Some(known[next.0].map_or(small, |before| before & small));
                    changed |= std::mem::replace(&mut known[next.0], met) != met;
                }
            });
        }
    }
    known
}

/// The parameters of a loop that it tests as integers.
fn integer_params(code: &Code) -> Vec<Temp> {
    let tested = code.blocks.iter().filter_map(|block| match block.exit {
        Exit::Branch { test: Test::AnyBit(temp, 1), yes, .. } if code.blocks[yes.0].heat != Heat::Hot => Some(temp),
        _ => None,
    });
    let tested: Vec<Temp> = tested.collect();
    code.params.iter().copied().filter(|param| code.head.is_some() && tested.contains(param)).collect()
}

/// Gives the code a second version in which no big integer has been met, and which need not test a number again.
/// Overflow leaves for the original, which uses the same temporaries. A loop tests its parameters once, before it
/// enters the fast version, and the original tries that again at each iteration.
fn specialize_to_small_integers(code: &mut Code) {
    let (numbering, order, mut guarded) = (Numbering::of(code), postorder(code), integer_params(code));
    let known =
        known_small(code, &numbering, &order, guarded.iter().fold(0, |small, &temp| small | numbering.bit(temp)));
    guarded
        .retain(|&temp| code.head.and_then(|head| known[head.0]).is_some_and(|small| small & numbering.bit(temp) != 0));

    let (count, mut saved) = (code.blocks.len(), 0);
    let mut fast = code.blocks.clone();
    for (block, small) in fast.iter_mut().zip(&known) {
        let Some(small) = small.map(|small| numbering.after_ops(block, small)) else { continue };
        if let Exit::Branch { test: Test::AnyBit(temp, 1) | Test::IsCell(temp), no, .. } = block.exit
            && small & numbering.bit(temp) != 0
        {
            block.exit = Exit::Jump(no, Vec::new());
            saved += usize::from(block.heat == Heat::Hot);
        }
        block.exit.retarget(|target| target.0 += if code.blocks[target.0].heat == Heat::Overflow { count } else { 0 });
    }
    if saved < 2 {
        return;
    }
    let (head, guard) = (code.head.filter(|_| !guarded.is_empty()), BlockId(2 * count));
    fast[0].exit.retarget(|target| *target = if Some(*target) == head { guard } else { *target });
    for block in &mut code.blocks {
        block.exit.retarget(|target| *target = if Some(*target) == head { guard } else { BlockId(target.0 + count) });
        block.heat = Heat::Cold;
    }
    let fast_loop = head.map(|head| Loop::of(&fast, head));
    let mut tests: Vec<Test> = guarded.iter().map(|&temp| Test::AnyBit(temp, 1)).collect();
    tests.extend(fast_loop.as_ref().and_then(|it| it.drop_overflow_checks(&mut fast, &guarded)));
    fast.append(&mut code.blocks);
    for (position, &test) in tests.iter().enumerate() {
        let Some(head) = head else { break };
        let no = if position + 1 == tests.len() { head } else { BlockId(fast.len() + 1) };
        let exit = Exit::Branch { test, yes: BlockId(head.0 + count), no };
        fast.push(Block { ops: Vec::new(), exit, heat: Heat::Hot });
    }
    if let Some(fast_loop) = fast_loop {
        fast_loop.unroll(&mut fast);
    }
    code.blocks = fast;
}
