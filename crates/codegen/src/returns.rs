//! Makes code pay for what it allocates after a call has returned.
//!
//! A function pays for all its allocation when it is entered, but a recursion may do it much later: all at once, on the
//! way back. The runtime refuels every so many frames of that way, which is enough if each allocates little.

use tadka_runtime::abi::{Routine, UNPAID_WORDS};
use tadka_runtime::layout::WORD;

use crate::blocks::{Block, BlockId, Code, Exit, Heat, Op, Origin, Target, Temp};
use crate::liveness::postorder;
use crate::lower::WORDS_PER_TICK;

fn words_allocated(block: &Block) -> usize {
    block.ops.iter().map(|op| if let Op::Allocate(bytes) = *op { bytes as usize / WORD } else { 0 }).sum()
}

pub fn pay_after_returns(code: &mut Code) {
    if code.blocks.iter().map(words_allocated).sum::<usize>() < UNPAID_WORDS {
        return;
    }
    // By block: the most that a path from there allocates before it burns. Every loop burns.
    let mut owed = vec![0; code.blocks.len()];
    for id in postorder(code) {
        let mut exit = code.blocks[id.0].exit.clone();
        let mut most = 0;
        match exit {
            Exit::Burn { .. } | Exit::Call { target: Target::Routine(Routine::Refuel), .. } => {}
            Exit::Call { .. } | Exit::Choose { .. } => exit.retarget(|next| match owed[next.0] {
                words if words >= UNPAID_WORDS => *next = toll(code, words, *next),
                words => most = most.max(words),
            }),
            _ => most = exit.successors().map(|next| owed[next.0]).max().unwrap_or(0),
        }
        owed[id.0] = most + words_allocated(&code.blocks[id.0]);
        code.blocks[id.0].exit = exit;
    }
}

/// A block that burns for so many words on the way to `next`.
fn toll(code: &mut Code, words: usize, next: BlockId) -> BlockId {
    let (empty, result) = (BlockId(code.blocks.len()), Temp::new(code.temps, false));
    let (target, origin) = (Target::Routine(Routine::Refuel), Origin::default());
    let refuel = Exit::Call { target, arguments: Vec::new(), result, next, origin };
    let burn = Exit::Burn { ticks: (words / WORDS_PER_TICK).min(1 << 30) as i32, ok: next, empty };
    let heat = code.blocks[next.0].heat;
    code.temps += 1;
    code.blocks.extend([(refuel, Heat::Cold), (burn, heat)].map(|(exit, heat)| Block { ops: Vec::new(), exit, heat }));
    BlockId(empty.0 + 1)
}
