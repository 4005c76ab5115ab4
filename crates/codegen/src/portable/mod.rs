//! The Cranelift back end, for every processor that Cranelift knows.
//!
//! Each piece of code is one function, and every transfer of control is a tail call. A call saves its frame on the
//! Curry stack, where a return address points to a `ReturnPoint`: the function, and where to go on inside it.

mod translate;

use std::mem::offset_of;
use std::sync::Mutex;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module};
use tadka_runtime::Image;
use tadka_runtime::abi::{Registers, Resume, Routine, RoutineFn};
use tadka_runtime::image::{Enter, Frame, Frames, Placement, Stubs, Tables};

use crate::blocks::{Exit, Lowered, Target};

const HEAP_FIELD: i32 = offset_of!(Registers, heap) as i32;
const STACK_FIELD: i32 = offset_of!(Registers, stack) as i32;
const FUEL_FIELD: i32 = offset_of!(Registers, fuel) as i32;
const OVERFLOW_FIELD: i32 = offset_of!(Registers, overflow) as i32;
/// Every function takes the machine, the heap pointer, the stack pointer, a selector and this many arguments.
/// Selector 0 starts the function, and any other goes on after one of its calls. Further arguments overflow.
const DIRECT_ARGUMENTS: usize = 2;

#[repr(C)]
#[derive(Clone, Copy, Default)]
struct ReturnPoint {
    code: usize,
    selector: usize,
}

/// The code and its tables, which refer to each other by address.
struct Memory {
    module: Mutex<Option<JITModule>>,
    _return_points: Box<[ReturnPoint]>,
    _entries: Box<[usize]>,
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Ok(Some(module)) = self.module.get_mut().map(Option::take) {
            // SAFETY: this is dropped with the image, which every machine that runs the code keeps alive.
            unsafe { module.free_memory() };
        }
    }
}

/// What the translation of one function needs to know of the others.
struct Jit {
    module: JITModule,
    signature: Signature,
    statics: Placement,
    codes: Vec<FuncId>,
    routines: Vec<FuncId>,
    entries: Box<[usize]>,
    return_points: Box<[ReturnPoint]>,
    /// For each return point in use: its function, its selector, and its frame's size and description.
    frames: Vec<(FuncId, usize, usize, Frame)>,
}

fn trusted() -> MemFlagsData {
    MemFlagsData::trusted()
}

fn message(error: impl std::fmt::Display) -> String {
    format!("Cranelift could not compile the program: {error}")
}

pub fn compile(unit: &Lowered, mut tables: Tables) -> Result<Image, String> {
    let mut program = Jit::new(unit, tables.statics.place())?;
    let mut contexts = (program.module.make_context(), FunctionBuilderContext::new());
    let mut define = |program: &mut Jit, id: FuncId, body: &dyn Fn(&mut Jit, &mut FunctionBuilder, &[Value])| {
        let (context, builder_context) = &mut contexts;
        context.func.signature = program.module.declarations().get_function_decl(id).signature.clone();
        let mut builder = FunctionBuilder::new(&mut context.func, builder_context);
        let start = builder.create_block();
        builder.append_block_params_for_function_params(start);
        builder.switch_to_block(start);
        let params = builder.block_params(start).to_vec();
        body(program, &mut builder, &params);
        builder.seal_all_blocks();
        builder.finalize(program.module.target_config());
        let defined = program.module.define_function(id, context).map_err(|error| message(format!("{error:?}")));
        program.module.clear_context(context);
        defined
    };

    for (code, id) in unit.codes.iter().zip(program.codes.clone()) {
        tadka_common::cancel::ask();
        define(&mut program, id, &|program, builder, params| translate::function(program, builder, params, code, id))?;
    }
    let (transfer, exit) = (program.declare()?, program.declare()?);
    define(&mut program, transfer, &|program, builder, params| {
        program.transfer(builder, params[0], params[4], params[5])
    })?;
    define(&mut program, exit, &|_, builder, _| _ = builder.ins().return_(&[]))?;
    for (routine, id) in Routine::ALL.iter().zip(program.routines.clone()) {
        define(&mut program, id, &|program, builder, params| {
            program.call_runtime(builder, params, routine.function(), 0)
        })?;
    }
    let first_resume = program.frames.len();
    for resume in Resume::ALL {
        let id = program.declare()?;
        program.frames.push((id, 0, resume.frame_size(), Frame::default()));
        // The return address has been popped, and is still there.
        define(&mut program, id, &|program, builder, params| {
            program.call_runtime(builder, params, resume.function(), -8)
        })?;
    }
    let enter = program.module.declare_anonymous_function(&program.native_signature(3, 0)).map_err(message)?;
    define(&mut program, enter, &|program, builder, params| {
        let callee = program.module.declare_func_in_func(transfer, builder.func);
        builder.ins().call(callee, &[params[0], params[0], params[0], params[0], params[1], params[2]]);
        builder.ins().return_(&[]);
    })?;
    program.finish(unit, tables, enter, exit, first_resume)
}

impl Jit {
    fn new(unit: &Lowered, statics: Placement) -> Result<Jit, String> {
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        // Tail calls need frame pointers.
        for (name, value) in [("preserve_frame_pointers", "true"), ("enable_verifier", verify), ("is_pic", "false")] {
            flags.set(name, value).map_err(message)?;
        }
        let isa = cranelift_native::builder().map_err(message)?.finish(settings::Flags::new(flags)).map_err(message)?;
        let mut signature = Signature::new(CallConv::Tail);
        signature.params = vec![AbiParam::new(I64); 4 + DIRECT_ARGUMENTS];
        let blocks = unit.codes.iter().flat_map(|code| &code.blocks);
        let calls = blocks.filter(|block| matches!(block.exit, Exit::Call { .. } | Exit::Choose { .. })).count();
        // One reservation keeps every function within reach of a direct jump.
        let instructions: usize =
            unit.codes.iter().flat_map(|code| &code.blocks).map(|block| block.ops.len() + 8).sum();
        let arena = ArenaMemoryProvider::new_with_size((64 << 20) + 128 * instructions).map_err(message)?;
        let mut builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(arena));
        let mut program = Jit {
            module: JITModule::new(builder),
            signature,
            statics,
            codes: Vec::new(),
            routines: Vec::new(),
            entries: vec![0; unit.entries.len()].into(),
            return_points: vec![ReturnPoint::default(); calls + Resume::ALL.len()].into(),
            frames: Vec::new(),
        };
        program.codes = unit.codes.iter().map(|_| program.declare()).collect::<Result<_, _>>()?;
        program.routines = Routine::ALL.iter().map(|_| program.declare()).collect::<Result<_, _>>()?;
        Ok(program)
    }

    fn declare(&mut self) -> Result<FuncId, String> {
        self.module.declare_anonymous_function(&self.signature).map_err(message)
    }

    fn native_signature(&self, params: usize, results: usize) -> Signature {
        let words = |count| vec![AbiParam::new(I64); count];
        Signature { params: words(params), returns: words(results), ..self.module.make_signature() }
    }

    fn function_of(&self, target: Target) -> FuncId {
        match target {
            Target::Code(code) => self.codes[code.0],
            Target::Routine(routine) => self.routines[routine as usize],
            Target::Entry { .. } => unreachable!("an entry is found through its object"),
        }
    }

    fn return_address(&self, position: usize) -> usize {
        &raw const self.return_points[position] as usize
    }

    fn tail_call_address(&self, builder: &mut FunctionBuilder, code: Value, arguments: &[Value]) {
        let signature = builder.import_signature(self.signature.clone());
        builder.ins().return_call_indirect(signature, code, arguments);
    }

    fn return_to_frame(&self, builder: &mut FunctionBuilder, [machine, heap, stack]: [Value; 3], value: Value) {
        let point = builder.ins().load(I64, trusted(), stack, 0);
        let code = builder.ins().load(I64, trusted(), point, offset_of!(ReturnPoint, code) as i32);
        let selector = builder.ins().load(I64, trusted(), point, offset_of!(ReturnPoint, selector) as i32);
        let popped = builder.ins().iadd_imm_s(stack, 8);
        self.tail_call_address(builder, code, &[machine, heap, popped, selector, value, value]);
    }

    /// Goes on with a `Transfer`, and the pointers that the machine holds.
    fn transfer(&self, builder: &mut FunctionBuilder, machine: Value, code: Value, value: Value) {
        let [heap, stack] = [HEAP_FIELD, STACK_FIELD].map(|field| builder.ins().load(I64, trusted(), machine, field));
        let (call, give) = (builder.create_block(), builder.create_block());
        builder.ins().brif(code, call, &[], give, &[]);
        builder.switch_to_block(give);
        self.return_to_frame(builder, [machine, heap, stack], value);
        builder.switch_to_block(call);
        let start = builder.ins().iconst(I64, 0);
        self.tail_call_address(builder, code, &[machine, heap, stack, start, value, value]);
    }

    fn call_runtime(&self, builder: &mut FunctionBuilder, params: &[Value], function: RoutineFn, stack_change: i64) {
        let (machine, stack) = (params[0], builder.ins().iadd_imm_s(params[2], stack_change));
        builder.ins().store(trusted(), params[1], machine, HEAP_FIELD);
        builder.ins().store(trusted(), stack, machine, STACK_FIELD);
        let third = builder.ins().load(I64, trusted(), machine, OVERFLOW_FIELD);
        let signature = builder.import_signature(self.native_signature(4, 2));
        let callee = builder.ins().iconst(I64, function as usize as i64);
        let call = builder.ins().call_indirect(signature, callee, &[machine, params[4], params[5], third]);
        let (code, value) = (builder.inst_results(call)[0], builder.inst_results(call)[1]);
        self.transfer(builder, machine, code, value);
    }

    fn finish(
        mut self,
        unit: &Lowered,
        tables: Tables,
        enter: FuncId,
        exit: FuncId,
        first_resume: usize,
    ) -> Result<Image, String> {
        self.module.finalize_definitions().map_err(message)?;
        let address = |program: &Jit, id| program.module.get_finalized_function(id) as usize;
        for (position, &target) in unit.entries.iter().enumerate() {
            self.entries[position] = address(&self, self.function_of(target));
        }
        let mut frames = Vec::new();
        for (position, (id, selector, size, description)) in std::mem::take(&mut self.frames).into_iter().enumerate() {
            self.return_points[position] = ReturnPoint { code: address(&self, id), selector };
            frames.push((self.return_address(position), size, description));
        }
        let stubs = Stubs {
            // SAFETY: the function was declared with this signature, and the image keeps it mapped.
            enter: unsafe { std::mem::transmute::<usize, Enter>(address(&self, enter)) },
            exit: address(&self, exit),
            evaluate: address(&self, self.codes[unit.evaluate.0]),
            apply: address(&self, self.codes[unit.apply.0]),
            resumes: std::array::from_fn(|position| self.return_address(first_resume + position)),
        };
        let memory = Memory {
            module: Mutex::new(Some(self.module)),
            _return_points: self.return_points,
            _entries: self.entries,
        };
        // SAFETY: this code has just been made from the lowering that made these tables.
        Ok(unsafe { Image::new(stubs, Frames::new(&frames), tables, Box::new(memory)) })
    }
}
