//! The values of `-j` and `--shard`.

use serde::{Deserialize, Serialize};
use tadka_common::run::Shard;
use tadka_driver::{Error, ErrorKind};

const MAX_WORKERS: usize = 1024;
/// Where Open MPI, PMI (as in MPICH) and Slurm put a process's rank and their number.
const RANK_VARIABLES: [[&str; 2]; 4] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
    ["SLURM_PROCID", "SLURM_NTASKS"],
];

/// `auto` is decided when the program runs, which for a built executable may be on another machine.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Workers {
    Auto,
    Exactly(usize),
}

impl Workers {
    pub fn parse(text: &str) -> Result<Workers, String> {
        match text.parse() {
            Ok(count @ 1..=MAX_WORKERS) => Ok(Workers::Exactly(count)),
            _ if text == "auto" => Ok(Workers::Auto),
            _ => Err(format!("expected `auto`, or a number of cores from 1 to {MAX_WORKERS}")),
        }
    }

    pub fn count(self) -> usize {
        match self {
            Workers::Auto => std::thread::available_parallelism().map_or(1, usize::from),
            Workers::Exactly(count) => count,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum ShardChoice {
    Auto,
    Part { index: usize, count: usize },
}

fn part(index: &str, count: &str) -> Option<Shard> {
    let (index, count) = (index.trim().parse().ok()?, count.trim().parse().ok()?);
    (index < count).then_some(Shard { index, count })
}

impl ShardChoice {
    pub fn parse(text: &str) -> Result<ShardChoice, String> {
        match text.split_once('/').and_then(|(index, count)| part(index, count)) {
            Some(Shard { index, count }) => Ok(ShardChoice::Part { index, count }),
            None if text == "auto" => Ok(ShardChoice::Auto),
            None => Err("expected `auto`, or K/N with K from 0 to N-1, such as 0/4".into()),
        }
    }

    pub fn resolve(self) -> Result<Shard, Error> {
        match self {
            ShardChoice::Part { index, count } => Ok(Shard { index, count }),
            ShardChoice::Auto => {
                from_scheduler(|name| std::env::var(name).ok()).map_err(|reason| Error::new(ErrorKind::Runtime, reason))
            }
        }
    }
}

/// A Slurm array divides the search among its jobs, and the ranks within a job divide that job's part.
fn from_scheduler(variable: impl Fn(&str) -> Option<String>) -> Result<Shard, String> {
    let rank = RANK_VARIABLES.into_iter().find_map(|[rank, size]| {
        let (index, count) = (variable(rank)?, variable(size)?);
        // A batch script runs once, as the first of all the tasks that its job has asked for. Only `srun` starts a step.
        if size == "SLURM_NTASKS" && index.trim() == "0" && variable("SLURM_JOB_ID").is_some() {
            return Some(Ok(Shard { index: 0, count: 1 }));
        }
        Some(part(&index, &count).ok_or(format!("`--shard auto` cannot use {rank}={index} with {size}={count}")))
    });
    let job = variable("SLURM_ARRAY_TASK_ID").map(|id| {
        let number = |name: &str| variable(&format!("SLURM_ARRAY_TASK_{name}"))?.trim().parse::<usize>().ok();
        let gapless = || {
            let (first, last, count) = (number("MIN")?, number("MAX")?, number("COUNT")?);
            let index = number("ID")?.checked_sub(first).filter(|&index| index < count)?;
            (last.checked_sub(first)? + 1 == count).then_some(Shard { index, count })
        };
        gapless()
            .ok_or(format!("`--shard auto` needs a Slurm array without gaps; give task {id} `--shard K/N` instead"))
    });
    match (job.transpose()?, rank.transpose()?) {
        (Some(job), Some(rank)) => {
            Ok(Shard { index: job.index * rank.count + rank.index, count: job.count * rank.count })
        }
        (Some(only), None) | (None, Some(only)) => Ok(only),
        (None, None) => Err("`--shard auto` found no rank from Open MPI, PMI or Slurm\n  \
             start it with `mpirun`, `srun` or `sbatch --array`, or give `--shard K/N`"
            .into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shard(variables: &str) -> Option<(usize, usize)> {
        let lookup =
            |name: &str| variables.split(' ').find_map(|pair| Some(pair.strip_prefix(name)?.strip_prefix('=')?.into()));
        from_scheduler(lookup).ok().map(|shard| (shard.index, shard.count))
    }

    #[test]
    fn ranks_come_from_each_scheduler() {
        let array = "SLURM_ARRAY_TASK_ID=3 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=8";
        assert_eq!(shard("OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=4 SLURM_PROCID=0 SLURM_NTASKS=1"), Some((1, 4)));
        assert_eq!(shard("PMI_RANK=2 PMI_SIZE=3"), Some((2, 3)));
        assert_eq!(shard("SLURM_PROCID=5 SLURM_NTASKS=6"), Some((5, 6)));
        assert_eq!(shard(&format!("{array} SLURM_ARRAY_TASK_COUNT=8 SLURM_PROCID=0 SLURM_NTASKS=1")), Some((2, 8)));
        assert_eq!(shard(&format!("{array} SLURM_ARRAY_TASK_COUNT=8 PMI_RANK=1 PMI_SIZE=2")), Some((5, 16)));
        assert_eq!(shard(&format!("{array} SLURM_ARRAY_TASK_COUNT=3")), None);
        assert_eq!(shard("PMI_RANK=3 PMI_SIZE=3"), None);
        assert_eq!(shard(""), None);
    }

    #[test]
    fn a_batch_script_is_one_process_and_a_step_has_its_own_size() {
        let job = "SLURM_JOB_ID=7 SLURM_PROCID=0 SLURM_NTASKS=4";
        let array = "SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=1 SLURM_ARRAY_TASK_COUNT=2";
        assert_eq!(shard(job), Some((0, 1)));
        assert_eq!(shard(&format!("{job} {array}")), Some((1, 2)));
        assert_eq!(shard(&format!("{job} SLURM_STEP_NUM_TASKS=3")), Some((0, 3)));
        assert_eq!(shard(&format!("{job} {array} SLURM_STEP_NUM_TASKS=4")), Some((4, 8)));
    }
}
