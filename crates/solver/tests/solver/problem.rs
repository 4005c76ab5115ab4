//! Random problems, and what they mean.

use fastrand::Rng;
use tadka_solver::{Instruction, Model, Op, Op::*};

pub const NUMBERS: &[Op] =
    &[Sum, Subtract, Multiply, Divide, Modulo, Absolute, Signum, Minimum, Maximum, Element, Count, Truth];
pub const RELATIONS: &[Op] = &[Equal, Unequal, Less, AtMost, Greater, AtLeast];
pub const GLOBALS: &[Op] = &[AllDifferent, Circuit, Table, Disjunctive, Cumulative];
const CONNECTIVES: &[Op] = &[All, Any, Not, Iff];

#[derive(Clone, Debug)]
pub struct Node(pub Op, pub i64, pub Vec<Node>);

pub fn number(value: i64) -> Node {
    Node(Number, value, vec![])
}

pub fn variable(position: usize) -> Node {
    Node(Variable, position as i64, vec![])
}

pub fn binary(left: Node, op: Op, right: Node) -> Node {
    Node(op, 2, vec![left, right])
}

impl Node {
    pub fn code(&self) -> Vec<Instruction> {
        self.2.iter().flat_map(Node::code).chain([self.0.with(self.1)]).collect()
    }

    pub fn holds(&self, values: &[i64]) -> bool {
        self.value(values) == Some(1)
    }

    /// A condition is 1 or 0. A number may be undefined.
    pub fn value(&self, values: &[i64]) -> Option<i128> {
        let (op, n) = (self.0, self.1 as usize);
        let Some(xs) = self.2.iter().map(|node| node.value(values)).collect::<Option<Vec<_>>>() else {
            return (!NUMBERS.contains(&op)).then_some(0);
        };
        let quotient = || (xs[1] != 0).then(|| (xs[0] * xs[1].signum()).div_euclid(xs[1].abs()));
        let fits = |tasks: Vec<[i128; 3]>, capacity: i128| {
            let load =
                |t: i128| tasks.iter().filter(|[s, d, _]| *s <= t && t < s + d).map(|task| task[2]).sum::<i128>();
            capacity >= 0
                && tasks.iter().all(|&[start, duration, _]| (start..start + duration).all(|t| load(t) <= capacity))
        };
        Some(match op {
            Number => self.1.into(),
            Variable => values[n].into(),
            Sum => xs.iter().sum(),
            Subtract => xs[0] - xs[1],
            Multiply => xs[0] * xs[1],
            Divide => quotient()?,
            Modulo => xs[0] - quotient()? * xs[1],
            Absolute => xs[0].abs(),
            Signum => xs[0].signum(),
            Minimum => *xs.iter().min()?,
            Maximum => *xs.iter().max()?,
            Element => *xs[..n].get(usize::try_from(xs[n]).ok()?)?,
            Count => xs[..n].iter().filter(|&&x| x == xs[n]).count() as i128,
            Truth => xs[0],
            Equal | Iff => (xs[0] == xs[1]).into(),
            Unequal => (xs[0] != xs[1]).into(),
            Less => (xs[0] < xs[1]).into(),
            AtMost => (xs[0] <= xs[1]).into(),
            Greater => (xs[0] > xs[1]).into(),
            AtLeast => (xs[0] >= xs[1]).into(),
            All => (!xs.contains(&0)).into(),
            Any => xs.contains(&1).into(),
            Not => 1 - xs[0],
            AllDifferent => (0..n).all(|i| !xs[..i].contains(&xs[i])).into(),
            Circuit => {
                let walk = std::iter::successors(Some(0), |&node| xs.get(usize::try_from(node).ok()?).copied());
                let mut visited: Vec<_> = walk.skip(1).take(n).collect();
                let is_closed = visited.last().is_none_or(|&last| last == 0);
                visited.sort();
                (is_closed && visited == (0..n as i128).collect::<Vec<_>>()).into()
            }
            Table => (0..xs[xs.len() - 1] as usize).any(|row| xs[n + row * n..][..n] == xs[..n]).into(),
            Disjunctive => fits(xs.chunks(2).map(|task| [task[0], task[1], 1]).collect(), 1).into(),
            Cumulative => fits(xs.as_chunks().0.to_vec(), xs[3 * n]).into(),
            _ => unreachable!(),
        })
    }
}

pub struct Generator {
    pub rng: Rng,
    pub domains: Vec<Vec<i64>>,
}

impl Generator {
    /// The domains are small, but some span more than a word, and some more than any set of bits.
    pub fn new(seed: u64) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let is_sparse = rng.u8(..3) == 0;
        let domain = |rng: &mut Rng| -> Vec<i64> {
            let (low, step) =
                (rng.i64(-3..=1), if is_sparse { *rng.choice(&[1, 1, 20, 70, 5000]).unwrap() } else { 1 });
            let values = (low..=low + rng.i64(0..=6)).map(|value| value * step);
            values.filter(|&value| value == low * step || rng.u8(..7) > 0).collect()
        };
        Generator { domains: (0..rng.usize(2..=4)).map(|_| domain(&mut rng)).collect(), rng }
    }

    fn pick(&mut self, ops: &[Op]) -> Op {
        ops[self.rng.usize(..ops.len())]
    }

    pub fn number(&mut self, depth: u32) -> Node {
        match self.rng.u8(..10) {
            0 | 1 => number(self.rng.i64(-3..=4)),
            2..5 if depth > 0 => {
                let op = self.pick(NUMBERS);
                self.node(op, depth - 1)
            }
            5 | 6 if depth > 0 => binary(number(self.rng.i64(-4..=4)), Multiply, self.number(depth - 1)),
            7 if depth > 0 => self.node(Sum, depth - 1),
            _ => variable(self.rng.usize(..self.domains.len())),
        }
    }

    pub fn condition(&mut self, depth: u32) -> Node {
        let op = match self.rng.u8(..8) {
            0 | 1 if depth > 0 => self.pick(CONNECTIVES),
            2 => self.pick(GLOBALS),
            _ => self.pick(RELATIONS),
        };
        self.node(op, depth.saturating_sub(CONNECTIVES.contains(&op).into()))
    }

    pub fn node(&mut self, op: Op, depth: u32) -> Node {
        let n = if self.rng.u8(..20) == 0 { 0 } else { self.rng.usize(1..=4) };
        let mut operands: Vec<_> = match op {
            Truth | Not => vec![self.condition(depth)],
            Iff => vec![self.condition(depth), self.condition(depth)],
            All | Any => (0..n).map(|_| self.condition(depth)).collect(),
            Absolute | Signum => vec![self.number(depth)],
            Element | Count => (0..=n).map(|_| self.number(depth)).collect(),
            Circuit if self.rng.bool() => (0..n).map(|node| variable(node % self.domains.len())).collect(),
            Sum | Minimum | Maximum | AllDifferent | Circuit | Table => (0..n).map(|_| self.number(depth)).collect(),
            Disjunctive | Cumulative => {
                let mut task = || [self.number(depth), number(self.rng.i64(0..=3)), number(self.rng.i64(0..=3))];
                (0..n).flat_map(|_| task().into_iter().take(if op == Cumulative { 3 } else { 2 })).collect()
            }
            _ => vec![self.number(depth), self.number(depth)],
        };
        if op == Table {
            let rows = self.rng.usize(..12);
            operands.extend((0..rows * n).map(|_| number(self.rng.i64(-1..=2))).chain([number(rows as i64)]));
        } else if op == Cumulative {
            operands.push(number(self.rng.i64(-1..=4)));
        }
        Node(op, n as i64, operands)
    }

    pub fn problem(mut self) -> Problem {
        let conditions = (0..self.rng.usize(1..=3)).map(|_| self.condition(2)).collect();
        Problem { conditions, domains: self.domains }
    }
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub domains: Vec<Vec<i64>>,
    pub conditions: Vec<Node>,
}

impl Problem {
    /// In ascending order.
    pub fn solutions(&self) -> Vec<Vec<i64>> {
        let mut all = vec![vec![]];
        for domain in &self.domains {
            all =
                all.iter().flat_map(|start| domain.iter().map(move |&value| [&start[..], &[value]].concat())).collect();
        }
        all.retain(|values| self.conditions.iter().all(|condition| condition.holds(values)));
        all
    }

    /// It shows the first variables.
    pub fn model(&self, shown: usize) -> Model {
        let mut model = Model::default();
        self.domains.iter().for_each(|domain| _ = model.variable_of(domain.clone()).unwrap());
        self.conditions.iter().for_each(|condition| model.post(&condition.code()).unwrap());
        model.show(&(0..shown).flat_map(|x| variable(x).code()).collect::<Vec<_>>(), shown).unwrap();
        model
    }
}
