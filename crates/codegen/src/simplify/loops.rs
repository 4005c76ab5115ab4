//! Fewer branches in the fast version of a small loop, where they are most of the instructions.

use crate::blocks::{Binary, Block, BlockId, Condition, Exit, Op, Operand, Temp, Test};

/// A counter that is at most this word can take any step below `STEPS` without an overflow.
const LARGEST_LIMIT: i64 = i64::MAX / 2;
const STEPS: i64 = 1 << 30;
const MOST_UNROLLED_BLOCKS: usize = 40;

/// The blocks of a loop in which no big integer has been met.
pub struct Loop {
    head: BlockId,
    /// By block: how many of the loop's edges lead to it.
    predecessors: Vec<u32>,
    /// The head comes first.
    members: Vec<BlockId>,
}

impl Loop {
    /// Other versions of the code come after `blocks`, and enter the loop only at its head.
    pub fn of(blocks: &[Block], head: BlockId) -> Loop {
        let (mut predecessors, mut members, mut read) = (vec![0; blocks.len()], vec![head], 0);
        while let Some(id) = members.get(read) {
            for next in blocks[id.0].exit.successors().filter(|next| next.0 < blocks.len()) {
                predecessors[next.0] += 1;
                members.extend((predecessors[next.0] == 1 && next != head).then_some(next));
            }
            read += 1;
        }
        Loop { head, predecessors, members }
    }

    /// In a loop that starts by comparing a counter with one of the `guarded` parameters that never changes, steps
    /// the counter without a check. Gives the test that must keep the code out of the loop.
    pub fn drop_overflow_checks(&self, blocks: &mut [Block], guarded: &[Temp]) -> Option<Test> {
        let Exit::Burn { ok: mut start, .. } = blocks[self.head.0].exit else { return None };
        while let Exit::Jump(next, assignments) = &blocks.get(start.0)?.exit
            && assignments.is_empty()
            && *next != self.head
        {
            start = *next;
        }
        let Exit::Branch { test: Test::Compare(condition, counter, Operand::Temp(limit)), yes, .. } =
            blocks[start.0].exit
        else {
            return None;
        };
        if !matches!(condition, Condition::Less | Condition::LessOrEqual)
            || !guarded.contains(&limit)
            || self.members.iter().any(|id| changes(&blocks[id.0], limit))
        {
            return None;
        }
        let (mut pending, mut has_dropped) = (vec![yes], false);
        while let Some(id) = pending.pop() {
            let is_dominated = id != self.head && self.predecessors.get(id.0) == Some(&1);
            let Some(block) = blocks.get_mut(id.0).filter(|block| is_dominated && !changes(block, counter)) else {
                continue;
            };
            if let Exit::Checked { op: Binary::Add, to, left, right: right @ Operand::Word(0..STEPS), ok, .. } =
                block.exit
                && left == counter
            {
                block.ops.push(Op::Binary { op: Binary::Add, to, left, right });
                (block.exit, has_dropped) = (Exit::Jump(ok, Vec::new()), true);
            }
            pending.extend(block.exit.successors());
        }
        has_dropped.then_some(Test::Compare(Condition::Greater, limit, Operand::Word(LARGEST_LIMIT)))
    }

    /// Burns fuel only in every other round of a small loop that calls nothing, by appending a copy of it.
    pub fn unroll(&self, blocks: &mut Vec<Block>) {
        let Exit::Burn { ticks: 1, ok, empty } = blocks[self.head.0].exit else { return };
        let body: Vec<BlockId> = self.members[1..].iter().copied().filter(|id| *id != empty).collect();
        let calls = |id: &BlockId| matches!(blocks[id.0].exit, Exit::Call { .. } | Exit::Choose { .. });
        if body.len() > MOST_UNROLLED_BLOCKS || !body.contains(&ok) || body.iter().any(calls) {
            return;
        }
        let first = blocks.len();
        let copy_of = |id: BlockId| body.iter().position(|member| *member == id).map_or(id, |at| BlockId(first + at));
        for id in &body {
            let mut copy = blocks[id.0].clone();
            copy.exit.retarget(|target| *target = copy_of(*target));
            blocks[id.0].exit.retarget(|target| *target = if *target == self.head { copy_of(ok) } else { *target });
            blocks.push(copy);
        }
        blocks[self.head.0].exit = Exit::Burn { ticks: 2, ok, empty };
    }
}

fn changes(block: &Block, temp: Temp) -> bool {
    block.ops.iter().any(|op| op.result() == Some(temp))
        || match &block.exit {
            Exit::Jump(_, assignments) => assignments.iter().any(|(to, from)| *to == temp && from.temp() != Some(temp)),
            other => other.assigns(temp),
        }
}
