//! The machine's instructions, and the compiler from definitional trees.
//!
//! `add Z n = n; add (S m) n = S (add m n)` loads its first argument and branches. The arm for a variable builds `Z`
//! and `S _` and narrows; the other two build a right side and replace the call with it. Jumps only go forwards.

use std::fmt::Write;

use tadka_common::Site;
use tadka_ir::Mode;

use crate::graph::Tag;
use crate::lois::{Body, Branch, Builtin, Operand, Operation, Position, Rule, System, Tree, TreeId};
use crate::show;

pub enum Instruction {
    /// The subterm at this path of the top waiting term goes to the current register.
    Load(Vec<usize>),
    /// On the current register. The arm for a variable is the next instruction.
    Branch {
        arms: Vec<(Tag, usize)>,
        otherwise: Option<usize>,
    },
    Push,
    Pop,
    /// Builds a term from this many at the top of the building stack.
    MakeTerm(Tag, usize),
    /// `MAKEINT`, `MAKECHAR` or `MAKEFLOAT`.
    MakeLiteral(Tag),
    MakeAnon,
    /// Makes a variable in a register. `number` is 0 unless it is one of the goal's.
    StoreVar {
        register: usize,
        number: u64,
    },
    MakeVar(usize),
    /// For `let`: makes a place for a shared term in a register, which `MakeVar` may push before it is defined.
    Reserve(usize),
    /// For `let`: pops a term into that place.
    Define(usize),
    Replace,
    Narrow,
    Choice,
    Residuate(Site),
    Builtin(Builtin),
}

pub fn compile(system: &System, operation: &Operation) -> Vec<Instruction> {
    let mut compiler = Compiler { system, code: Vec::new(), paths: vec![Vec::new()] };
    match operation.body {
        Body::Tree(tree) => compiler.tree(tree),
        Body::Builtin(builtin) => compiler.code.push(Instruction::Builtin(builtin)),
        Body::Choice => {
            (0..2).for_each(|side| compiler.code.extend([Instruction::Load(vec![side]), Instruction::Push]));
            compiler.code.push(Instruction::Choice);
        }
    }
    compiler.code
}

struct Compiler<'a> {
    system: &'a System,
    code: Vec<Instruction>,
    /// The path of the call, and of each constructor matched so far.
    paths: Vec<Vec<usize>>,
}

/// What remains to be done for a right side.
enum Building {
    Operand(Operand),
    Cell(usize),
    Emit(Instruction),
}

impl Compiler<'_> {
    fn path(&self, position: Position) -> Vec<usize> {
        [self.paths[position.level].as_slice(), &[position.index]].concat()
    }

    fn tree(&mut self, tree: TreeId) {
        match &self.system[tree] {
            Tree::Branch(branch) => self.branch(branch),
            Tree::Rule(rule) => self.rule(rule),
            Tree::Exempt => {
                self.code.extend([Instruction::MakeTerm(Tag::Failure, 0), Instruction::Pop, Instruction::Replace]);
            }
        }
    }

    fn branch(&mut self, branch: &Branch) {
        let path = self.path(branch.position);
        self.code.push(Instruction::Load(path.clone()));
        let address = self.code.len();
        self.code.push(Instruction::Branch { arms: Vec::new(), otherwise: None });
        match branch.mode {
            Mode::Rigid => self.code.push(Instruction::Residuate(branch.site)),
            Mode::Flexible => {
                branch.arms.iter().for_each(|(head, _)| self.pattern(head));
                self.code.push(Instruction::Narrow);
            }
        }
        self.paths.push(path);
        let arms = branch.arms.iter().map(|(head, tree)| (head.clone(), self.arm(*tree))).collect();
        let otherwise = (!self.is_complete(branch)).then(|| self.arm(branch.otherwise));
        self.paths.pop();
        self.code[address] = Instruction::Branch { arms, otherwise };
    }

    fn is_complete(&self, branch: &Branch) -> bool {
        let Some((Tag::Constructor(constructor), _)) = branch.arms.first() else { return false };
        self.system.constructors.siblings(*constructor).count() == branch.arms.len()
    }

    /// Returns the arm's address.
    fn arm(&mut self, tree: TreeId) -> usize {
        let address = self.code.len();
        self.tree(tree);
        address
    }

    fn pattern(&mut self, head: &Tag) {
        let arity = if let Tag::Constructor(id) = head { self.system.constructors[*id].arity } else { 0 };
        self.code.extend((0..arity).map(|_| Instruction::MakeAnon));
        self.code.push(make(head, arity));
    }

    fn rule(&mut self, rule: &Rule) {
        if let Operand::Matched(position) = rule.root {
            return self.code.extend([Instruction::Load(self.path(position)), Instruction::Replace]);
        }
        let registers = self.assign_registers(rule);
        let mut pending = vec![Building::Operand(rule.root)];
        for (cell, register) in registers.iter().enumerate() {
            if let Some(register) = register
                && !matches!(rule.cells[cell].tag, Tag::Variable(_))
            {
                pending.extend([Building::Emit(Instruction::Define(*register)), Building::Cell(cell)]);
            }
        }
        while let Some(building) = pending.pop() {
            match building {
                Building::Emit(instruction) => self.code.push(instruction),
                Building::Operand(Operand::Matched(position)) => {
                    self.code.extend([Instruction::Load(self.path(position)), Instruction::Push]);
                }
                Building::Operand(Operand::Built(cell)) if let Some(register) = registers[cell] => {
                    self.code.push(Instruction::MakeVar(register));
                }
                Building::Operand(Operand::Built(cell)) | Building::Cell(cell) => {
                    let cell = &rule.cells[cell];
                    pending.push(Building::Emit(make(&cell.tag, cell.operands.len())));
                    pending.extend(cell.operands.iter().rev().map(|operand| Building::Operand(*operand)));
                }
            }
        }
        self.code.extend([Instruction::Pop, Instruction::Replace]);
    }

    /// Gives a register to each variable and each shared cell, and fills it.
    fn assign_registers(&mut self, rule: &Rule) -> Vec<Option<usize>> {
        let mut mentions = vec![0_usize; rule.cells.len()];
        for operand in rule.cells.iter().flat_map(|cell| &cell.operands).chain([&rule.root]) {
            if let Operand::Built(cell) = operand {
                mentions[*cell] += 1;
            }
        }
        let start = self.code.len();
        let cells = rule.cells.iter().zip(mentions);
        let registers = cells.map(|(cell, mentions)| {
            let register = self.code.len() - start;
            self.code.push(match cell.tag {
                Tag::Variable(number) => Instruction::StoreVar { register, number },
                _ if mentions > 1 => Instruction::Reserve(register),
                _ => return None,
            });
            Some(register)
        });
        registers.collect()
    }
}

fn make(head: &Tag, arity: usize) -> Instruction {
    if head.is_literal() { Instruction::MakeLiteral(head.clone()) } else { Instruction::MakeTerm(head.clone(), arity) }
}

impl Instruction {
    pub fn mnemonic(&self) -> &'static str {
        match self {
            Instruction::Load(_) => "LOAD",
            Instruction::Branch { .. } => "BRANCH",
            Instruction::Push => "PUSH",
            Instruction::Pop => "POP",
            Instruction::MakeTerm(..) => "MAKETERM",
            Instruction::MakeLiteral(Tag::Char(_)) => "MAKECHAR",
            Instruction::MakeLiteral(Tag::Float(_)) => "MAKEFLOAT",
            Instruction::MakeLiteral(_) => "MAKEINT",
            Instruction::MakeAnon => "MAKEANON",
            Instruction::StoreVar { .. } => "STOREVAR",
            Instruction::MakeVar(_) => "MAKEVAR",
            Instruction::Reserve(_) => "RESERVE",
            Instruction::Define(_) => "DEFINE",
            Instruction::Replace => "REPLACE",
            Instruction::Narrow => "NARROW",
            Instruction::Choice => "CHOICE",
            Instruction::Residuate(_) => "RESIDUATE",
            Instruction::Builtin(_) => "BUILTIN",
        }
    }

    fn operands(&self, system: &System, address: usize) -> String {
        match self {
            Instruction::Load(path) => format!("{path:?}").replace(' ', ""),
            Instruction::Branch { arms, otherwise } => {
                let mut targets = vec![format!("free {}", address + 1)];
                targets.extend(arms.iter().map(|(head, target)| format!("{} {target}", show::head(system, head))));
                targets.extend(otherwise.map(|target| format!("else {target}")));
                targets.join(" | ")
            }
            Instruction::MakeTerm(Tag::Partial(operation), arity) => {
                format!("{}/{arity} partial", system[*operation].name.local)
            }
            Instruction::MakeTerm(Tag::Operation(operation), arity) => {
                format!("{}/{arity}", system[*operation].name.local)
            }
            Instruction::MakeTerm(head, arity) => format!("{}/{arity}", show::head(system, head)),
            Instruction::MakeLiteral(Tag::Big(value)) => value.to_string(),
            Instruction::MakeLiteral(literal) => show::head(system, literal),
            Instruction::StoreVar { register, .. }
            | Instruction::MakeVar(register)
            | Instruction::Reserve(register)
            | Instruction::Define(register) => register.to_string(),
            _ => String::new(),
        }
    }
}

/// The listing of one operation.
pub fn listing(system: &System, operation: &Operation) -> String {
    let mut text = format!("{}/{}:\n", operation.name, operation.arity);
    for (address, instruction) in compile(system, operation).iter().enumerate() {
        let line = format!("{address:>5}  {:<9} {}", instruction.mnemonic(), instruction.operands(system, address));
        _ = writeln!(text, "{}", line.trim_end());
    }
    text
}
