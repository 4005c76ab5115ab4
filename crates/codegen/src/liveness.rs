//! Which temporaries each block needs.

use crate::blocks::{BlockId, Code, Exit, Temp};

pub struct Liveness {
    /// Sorted.
    live_in: Vec<Vec<Temp>>,
    /// How many edges from reachable blocks lead to each block.
    pub predecessors: Vec<u32>,
}

/// A set that is filled and emptied in time proportional to its size.
pub struct TempSet {
    present: Vec<bool>,
    members: Vec<Temp>,
}

impl TempSet {
    pub fn new(code: &Code) -> TempSet {
        TempSet { present: vec![false; code.temps], members: Vec::new() }
    }

    /// Says whether it is new.
    pub fn insert(&mut self, temp: Temp) -> bool {
        let new = !std::mem::replace(&mut self.present[temp.number()], true);
        if new {
            self.members.push(temp);
        }
        new
    }

    /// Says whether it was there.
    pub fn remove(&mut self, temp: Temp) -> bool {
        std::mem::replace(&mut self.present[temp.number()], false)
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Temp> {
        self.members.drain(..).filter(|temp| std::mem::replace(&mut self.present[temp.number()], false))
    }
}

/// The reachable blocks, each after its successors except along loops.
pub fn postorder(code: &Code) -> Vec<BlockId> {
    let mut order = Vec::with_capacity(code.blocks.len());
    let mut seen = vec![false; code.blocks.len()];
    let mut pending = vec![(BlockId(0), false)];
    while let Some((block, finished)) = pending.pop() {
        if finished {
            order.push(block);
        } else if !std::mem::replace(&mut seen[block.0], true) {
            pending.push((block, true));
            pending.extend(code.blocks[block.0].exit.successors().map(|next| (next, false)));
        }
    }
    order
}

impl Liveness {
    pub fn of(code: &Code) -> Liveness {
        let order = postorder(code);
        let count = code.blocks.len();
        let mut liveness = Liveness { live_in: vec![Vec::new(); count], predecessors: vec![0; count] };
        for block in &order {
            code.blocks[block.0].exit.successors().for_each(|next| liveness.predecessors[next.0] += 1);
        }
        // A block is done again only if a successor changed after it was last done.
        let (mut done_at, mut changed_at) = (vec![0; count], vec![1; count]);
        let (mut clock, mut live, mut sorted) = (1u32, TempSet::new(code), Vec::new());
        loop {
            let round_began = clock;
            for &id in &order {
                let block = &code.blocks[id.0];
                if done_at[id.0] != 0 && block.exit.successors().all(|next| changed_at[next.0] <= done_at[id.0]) {
                    continue;
                }
                done_at[id.0] = clock;
                liveness.before_exit(&block.exit, &mut live);
                for op in block.ops.iter().rev() {
                    if op.result().is_none_or(|result| live.remove(result)) {
                        op.operands().into_iter().flatten().for_each(|temp| _ = live.insert(temp));
                    }
                }
                sorted.clear();
                sorted.extend(live.drain());
                if sorted.len() != liveness.live_in[id.0].len() {
                    sorted.sort_unstable();
                    liveness.live_in[id.0].clone_from(&sorted);
                    clock += 1;
                    changed_at[id.0] = clock;
                }
            }
            if clock == round_began {
                return liveness;
            }
        }
    }

    /// Adds what is live just before an exit.
    pub fn before_exit(&self, exit: &Exit, live: &mut TempSet) {
        for next in exit.successors() {
            self.live_in[next.0].iter().filter(|&&temp| !exit.assigns(temp)).for_each(|&temp| _ = live.insert(temp));
        }
        match exit {
            Exit::Jump(next, assignments) => {
                let needed = assignments.iter().filter(|(to, _)| self.is_live(*next, *to));
                needed.filter_map(|(_, from)| from.temp()).for_each(|temp| _ = live.insert(temp));
            }
            _ => exit.for_each_operand(|temp| _ = live.insert(temp)),
        }
    }

    #[cfg(feature = "cranelift")]
    pub fn live_in(&self, block: BlockId) -> &[Temp] {
        &self.live_in[block.0]
    }

    pub fn is_live(&self, block: BlockId, temp: Temp) -> bool {
        self.live_in[block.0].binary_search(&temp).is_ok()
    }
}
