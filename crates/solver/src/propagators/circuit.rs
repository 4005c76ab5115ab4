//! One tour through all nodes. That the successors differ is posted beside it.

use smallvec::{SmallVec, smallvec};

use super::Status;
use crate::domains::{Domains, Var};
use crate::stop::{Outcome, require};

/// Follows each path of fixed successors, and keeps its end from closing it too early.
pub(super) fn prevent_subtours(next: &[Var], domains: &mut Domains, work: &mut u64) -> Outcome<Status> {
    *work += 2 * next.len() as u64;
    let successors: SmallVec<[_; 64]> = next.iter().map(|&x| domains.value(x).map(|node| node as usize)).collect();
    let mut is_entered: SmallVec<[bool; 64]> = smallvec![false; next.len()];
    for &node in successors.iter().flatten() {
        require(!std::mem::replace(&mut is_entered[node], true))?;
    }
    let mut on_paths = 0;
    for start in (0..next.len()).filter(|&node| !is_entered[node]) {
        let path = std::iter::successors(Some(start), |&node| successors[node]);
        let (length, end) = path.fold((0, start), |(length, _), node| (length + 1, node));
        if length < next.len() {
            domains.remove(next[end], start as i64)?;
        }
        on_paths += length;
    }
    if on_paths == next.len() {
        return Ok(Status::Unsettled);
    }
    // The nodes on no path form cycles.
    let rest = std::iter::successors(successors[0], |&node| successors[node]).take_while(|&node| node != 0);
    require(on_paths == 0 && rest.count() + 1 == next.len())?;
    Ok(Status::Entailed)
}
