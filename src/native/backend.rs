//! Cranelift's set-up, and the stubs that all machine code shares.

use std::mem::offset_of;
use std::sync::OnceLock;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable, Flags};

use super::region::Region;
use super::run::Run;
use super::services;

/// The stubs take under 2 KB.
const STUB_REGION_BYTES: usize = 4096;

/// A signature in which everything is a word.
pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); parameters],
        returns: vec![AbiParam::new(I64); results],
        call_conv: convention,
    }
}

/// What a process needs once in order to make machine code.
pub(super) struct Backend {
    isa: OwnedTargetIsa,
    trampoline: usize,
    /// The addresses of stubs that call the services of the same names, and change no register of their
    /// callers.
    pub renew: usize,
    pub barrier: usize,
    pub check_operator: usize,
}

static BACKEND: OnceLock<Option<Backend>> = OnceLock::new();

impl Backend {
    /// Returns `None` if Cranelift lacks this processor, or the system refuses executable memory.
    pub fn get() -> Option<&'static Self> {
        BACKEND.get_or_init(Self::new).as_ref()
    }

    #[inline(always)]
    pub fn made() -> Option<&'static Self> {
        BACKEND.get()?.as_ref()
    }

    fn new() -> Option<Self> {
        let mut flags = settings::builder();
        let verifies = cfg!(debug_assertions).to_string();
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", &verifies),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?;
        let isa = isa.finish(Flags::new(flags)).ok()?;
        let convention = isa.default_call_conv();
        let region = Region::new(STUB_REGION_BYTES)?;
        let keep = |function| Some(region.place(&compile(&isa, function)?)?.leak());
        let stub = |service| keep(preserving_stub(convention, service));
        Some(Self {
            trampoline: keep(trampoline(convention))?,
            renew: stub(services::renew as *const ())?,
            barrier: stub(services::barrier as *const ())?,
            check_operator: stub(services::check_operator as *const ())?,
            isa,
        })
    }

    #[inline(always)]
    pub fn trampoline(&self) -> usize {
        self.trampoline
    }

    /// The calling convention of the services.
    pub fn convention(&self) -> CallConv {
        self.isa.default_call_conv()
    }

    pub fn compile(&self, function: Function) -> Option<Box<[u8]>> {
        compile(&self.isa, function)
    }
}

fn compile(isa: &OwnedTargetIsa, function: Function) -> Option<Box<[u8]>> {
    let mut context = cranelift_codegen::Context::for_function(function);
    let compiled = context.compile(&**isa, &mut ControlPlane::default());
    debug_assert!(compiled.is_ok(), "{compiled:?}");
    // On an old processor, Cranelift may want to call a library function, and nothing here links.
    let compiled = compiled
        .ok()
        .filter(|code| code.buffer.relocs().is_empty())?;
    Some(compiled.code_buffer().into())
}

/// Makes a function of one block, whose `body` is given the parameters.
fn function_of<const COUNT: usize>(
    convention: CallConv,
    results: usize,
    body: impl FnOnce(&mut FuncCursor<'_>, [Value; COUNT]),
) -> Function {
    let mut function = Function::new();
    function.signature = signature(convention, COUNT, results);
    let block = function.dfg.make_block();
    let parameters = std::array::from_fn(|_| function.dfg.append_block_param(block, I64));
    let mut cursor = FuncCursor::new(&mut function);
    cursor.insert_block(block);
    body(&mut cursor, parameters);
    function
}

/// Makes the function through which Rust calls a translated procedure.
fn trampoline(convention: CallConv) -> Function {
    const FUEL: i32 = offset_of!(Run, fuel) as i32;
    const STACK_LIMIT: i32 = offset_of!(Run, stack_limit) as i32;
    function_of(convention, 1, |cursor, [run, entry, selector]| {
        let flags = MemFlagsData::trusted();
        let callers = cursor.ins().get_pinned_reg(I64);
        cursor.ins().set_pinned_reg(run);
        let bytes = cursor.ins().load(I64, flags, run, STACK_LIMIT);
        let top = cursor.ins().get_stack_pointer(I64);
        let limit = cursor.ins().isub(top, bytes);
        cursor.ins().store(flags, limit, run, STACK_LIMIT);
        let fuel = cursor.ins().load(I64, flags, run, FUEL);
        let no_closure = cursor.ins().iconst(I64, 0);
        let procedure = cursor
            .func
            .import_signature(signature(CallConv::Tail, 3, 2));
        let arguments = [fuel, no_closure, selector];
        let call = cursor.ins().call_indirect(procedure, entry, &arguments);
        let results = cursor.func.dfg.inst_results(call);
        let (value, fuel) = (results[0], results[1]);
        cursor.ins().store(flags, fuel, run, FUEL);
        cursor.ins().set_pinned_reg(callers);
        cursor.ins().return_(&[value]);
    })
}

/// Makes a stub that saves every register and calls `service`. A loop that rarely calls the stub can
/// then keep its values in any registers.
fn preserving_stub(convention: CallConv, service: *const ()) -> Function {
    function_of(CallConv::PreserveAll, 0, |cursor, [argument]| {
        let run = cursor.ins().get_pinned_reg(I64);
        let callee = cursor.ins().iconst(I64, service.expose_provenance() as i64);
        let service = cursor.func.import_signature(signature(convention, 2, 0));
        cursor
            .ins()
            .call_indirect(service, callee, &[run, argument]);
        cursor.ins().return_(&[]);
    })
}
