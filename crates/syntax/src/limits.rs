//! How large a program may be. Every later pass may recurse as deeply as these limits allow.

/// Brackets, lambdas, blocks and arrows inside one another.
pub const NESTING: usize = 10_000;
/// The entries of one list, tuple, block, application or chain of operators.
pub const SEQUENCE: usize = 200_000;
pub const NUMBER_DIGITS: usize = 100_000;
pub const SOURCE_BYTES: usize = 64 << 20;

/// Address space only: a page of it costs memory once it is touched.
const DEEP_STACK_BYTES: usize = 2 << 30;
const SMALLEST_STACK_BYTES: usize = 8 << 20;

/// What the passes together need for each test that is nested in another.
const STACK_BYTES_PER_TEST: usize = 4 << 10;

thread_local! {
    /// The size of this thread's stack, if `with_deep_stack` has started it.
    static STACK_BYTES: std::cell::Cell<Option<usize>> = const { std::cell::Cell::new(None) };
}

/// The constructors and literals that the patterns of one rule may have, with two for each entry of a list or a
/// string. Each is tested inside the one before, so the limit follows the stack that could be had.
pub fn pattern_parts() -> usize {
    STACK_BYTES.get().unwrap_or(SMALLEST_STACK_BYTES) / STACK_BYTES_PER_TEST
}

/// Runs `work` on a stack that is deep enough for any program within the limits.
/// Where address space is rationed (`ulimit -v`), it makes do with a smaller one.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if STACK_BYTES.get().is_some() {
        return work();
    }
    let mut work = Some(work);
    let mut run = |size| {
        STACK_BYTES.set(Some(size));
        work.take().map(|work| work())
    };
    let sizes = std::iter::successors(Some(DEEP_STACK_BYTES), |size| Some(size / 2));
    // Reserving touches no page. It shows that the stack leaves most of the address space to the heap.
    let leaves_room = |size: &usize| std::hint::black_box(&mut Vec::<u8>::new()).try_reserve(4 * size).is_ok();
    let on_new_thread = sizes.take_while(|size| *size >= SMALLEST_STACK_BYTES).filter(leaves_room).find_map(|size| {
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(size).spawn_scoped(scope, || run(size)).ok()?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    });
    on_new_thread.or_else(|| run(SMALLEST_STACK_BYTES)).expect("the work is taken only by the attempt that runs it")
}
