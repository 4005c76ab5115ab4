//! A compiled program: its code, and the tables through which the runtime understands that code.

use std::any::Any;

use num_bigint::BigInt;
use tadka_common::{Name, Site};
use tadka_host::HostFunction;

use super::constructors::{CONS, Constructors, NIL};
use super::layout::{FLOAT, Header, Kind, TAG_FIRST, TAG_OTHER, Value, WORD};
use super::limbs::big_words;
use super::names::RESUMES;
use super::registers::Registers;

/// Immutable, and shared by every machine that runs the program.
pub struct Image {
    pub(super) stubs: Stubs,
    pub(super) frames: Frames,
    tables: Tables,
    /// Keeps the code mapped.
    _code: Box<dyn Any + Send + Sync>,
}

impl Image {
    /// # Safety
    ///
    /// A machine trusts an image completely. The stubs and the frames must describe code that `code` keeps mapped,
    /// and that code must keep to the layout, the ABI and the tables. The statics must have been placed.
    pub unsafe fn new(stubs: Stubs, frames: Frames, tables: Tables, code: Box<dyn Any + Send + Sync>) -> Image {
        Image { stubs, frames, tables, _code: code }
    }

    #[inline(always)]
    pub(crate) fn tables(&self) -> &Tables {
        &self.tables
    }
}

/// What does not depend on the back end. Until the statics are placed, it holds no address and can be stored.
#[derive(Default)]
pub struct Tables {
    pub constructors: Constructors,
    /// By the index in the header of a function or a thunk.
    pub entries: Vec<Entry>,
    /// The entry of the thunk that is the goal.
    pub goal: u32,
    /// The entry of each shared constant's thunk.
    pub constants: Vec<u32>,
    pub host_functions: Vec<&'static HostFunction>,
    /// Whether thunks keep their result apart from their captured values, and updates track dependencies.
    pub searches: bool,
    /// Whether the code is prepared to meet an unbound variable.
    pub variables: bool,
    /// Whether searches can be nested, so that a variable has to say whose it is.
    pub encapsulates: bool,
    /// Whether the program can have an effect.
    pub effects: bool,
    pub statics: Statics,
}

pub type Enter = unsafe extern "C" fn(*mut Registers, usize, Value);

/// Addresses of generated code.
#[derive(Clone, Debug)]
pub struct Stubs {
    /// Runs generated code, starting with the `Transfer` that its last two arguments make up, until `exit`.
    pub enter: Enter,
    pub exit: usize,
    /// Returns the head normal form of its argument.
    pub evaluate: usize,
    /// Applies its argument to `Registers::argument`.
    pub apply: usize,
    /// The return address of each `Resume` frame.
    pub resumes: [usize; RESUMES],
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The function that the code came from.
    pub name: Name,
    /// For a selector thunk: the header's low half that it expects, and the field that it takes.
    pub selects: Option<(u32, u32)>,
}

/// What a frame holds. Positions count words from the return address, so 0 means "none".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Frame {
    /// The pinned thunk that the frame's code will update.
    pub thunk: u32,
    /// The value of `dep` before that thunk was entered.
    pub saved_dep: u32,
    /// What a suspension message calls the waiting operation.
    pub operation: Option<&'static str>,
    pub site: Option<Site>,
}

/// Finds the description of a frame from its return address.
#[derive(Clone, Debug, Default)]
pub struct Frames {
    base: usize,
    /// For every four bytes of code: the frame's size, and its place in `descriptions`.
    by_address: Vec<[u32; 2]>,
    descriptions: Vec<Frame>,
}

impl Frames {
    /// Takes each return address with its frame's size in words. They are at least four bytes apart.
    pub fn new(frames: &[(usize, usize, Frame)]) -> Frames {
        let returns = frames.iter().enumerate().map(|(position, frame)| (frame.0, [frame.1 as u32, position as u32]));
        Frames::sharing(returns, frames.iter().map(|frame| frame.2).collect())
    }

    /// Takes each return address with its frame's size, and its place in `descriptions`.
    pub fn sharing(returns: impl Iterator<Item = (usize, [u32; 2])> + Clone, descriptions: Vec<Frame>) -> Frames {
        let base = returns.clone().map(|(address, _)| address).min().unwrap_or(0);
        let last = returns.clone().map(|(address, _)| address).max().unwrap_or(0);
        let mut by_address = vec![[0; 2]; (last - base) / 4 + 1];
        for (address, frame) in returns {
            by_address[(address - base) / 4] = frame;
        }
        Frames { base, by_address, descriptions }
    }

    pub(super) fn sizes(&self) -> FrameSizes {
        FrameSizes { base: self.base, table: self.by_address.as_ptr() }
    }

    pub(super) fn describe(&self, address: Value) -> &Frame {
        &self.descriptions[self.by_address[(address.0 as usize - self.base) / 4][1] as usize]
    }
}

/// A view of `Frames` for the hot paths. It must not outlive the image.
#[derive(Clone, Copy)]
pub(super) struct FrameSizes {
    base: usize,
    table: *const [u32; 2],
}

impl FrameSizes {
    #[inline(always)]
    pub fn of(self, address: Value) -> usize {
        // SAFETY: every return address on a Curry stack was given to `Frames::sharing`.
        let size = unsafe { (*self.table.add((address.0 as usize - self.base) / 4))[0] as usize };
        debug_assert!(size > 0);
        size
    }
}

/// Objects that are part of the program. They refer only to each other, and once placed never move or change.
///
/// While code is being generated, an object has a *provisional address*: its offset, under a mark that no other
/// constant bears. So a pointer can travel as a plain word, and is still recognised wherever it is finally written.
/// It can be copied, compared and retagged, but nothing else may be computed from it.
#[derive(Debug, Default)]
pub struct Statics {
    words: Vec<u64>,
}

/// A pointer is odd, unlike an integer or a header. With this mark it is also too large for an immediate or for an
/// integer without its tag, too small for the reciprocal of a divisor, and as a float a NaN that nothing produces.
const PROVISIONAL: u64 = 0x7ff5_a7c0_0000_0000;
const OFFSET_BITS: u32 = 36;

/// Where the statics of a program are in this process.
#[derive(Clone, Copy, Debug)]
pub struct Placement(u64);

impl Placement {
    /// Gives a provisional address its final value, and leaves any other word as it is.
    pub fn resolve(self, word: u64) -> u64 {
        if Statics::is_provisional(word) { word - PROVISIONAL + self.0 } else { word }
    }
}

/// What narrowing binds a variable to.
#[derive(Clone, Copy, Debug)]
pub enum NarrowTo {
    /// A literal, or a constructor without fields.
    Value(Value),
    /// The constructor of this number, with fresh variables as its fields.
    Constructor(u32),
}

impl Statics {
    pub fn is_provisional(word: u64) -> bool {
        word >> OFFSET_BITS == PROVISIONAL >> OFFSET_BITS && Value(word).is_pointer()
    }

    /// The objects, one after the other.
    pub fn into_words(self) -> Vec<u64> {
        self.words
    }

    pub fn from_words(words: Vec<u64>) -> Statics {
        Statics { words }
    }

    /// Fixes the objects where they are, so none may be added afterwards.
    pub fn place(&mut self) -> Placement {
        self.words.shrink_to_fit();
        let placement = Placement(self.words.as_mut_ptr() as u64);
        let mut rest = &mut self.words[..];
        while let Some(&header) = rest.first() {
            let (object, later) = rest.split_at_mut(Header(header).size());
            if Header(header).kind() != Kind::Number {
                object[1..].iter_mut().for_each(|field| *field = placement.resolve(*field));
            }
            rest = later;
        }
        placement
    }

    fn object(&mut self, header: Header, tag: u64, fields: &[Value]) -> Value {
        debug_assert_eq!(header.size(), fields.len() + 1);
        let address = PROVISIONAL + (self.words.len() * WORD) as u64;
        self.words.push(header.0);
        self.words.extend(fields.iter().map(|field| field.0));
        Value(address | tag)
    }

    /// The words are immediates, or objects made here.
    pub fn of_words(&mut self, header: Header, tag: u64, words: &[i64]) -> Value {
        self.object(header, tag, &words.iter().map(|&word| Value(word as u64)).collect::<Vec<_>>())
    }

    pub fn float(&mut self, number: f64) -> Value {
        self.object(Header::new(Kind::Number, FLOAT, 2), TAG_OTHER, &[Value(number.to_bits())])
    }

    pub fn integer(&mut self, number: &BigInt) -> Value {
        i64::try_from(number).ok().and_then(Value::small).unwrap_or_else(|| {
            let (header, limbs) = big_words(number);
            self.object(header, TAG_OTHER, &limbs.collect::<Vec<_>>())
        })
    }

    pub fn text(&mut self, characters: &[u32]) -> Value {
        let header = Header::new(Kind::Data, CONS, 3);
        characters.iter().rfold(NIL, |rest, &code| self.object(header, TAG_FIRST, &[Value::character(code), rest]))
    }

    /// The second operand of `Routine::Narrow`: for each pattern, whether it has fields, and then what it is.
    pub fn patterns(&mut self, patterns: &[NarrowTo]) -> Value {
        let words: Vec<Value> = patterns.iter().flat_map(|pattern| pattern.words()).collect();
        self.object(Header::new(Kind::Record, 0, words.len() + 1), TAG_OTHER, &words)
    }

    pub(super) fn contains(&self, address: *const Value) -> bool {
        self.words.as_ptr_range().contains(&address.cast())
    }
}

impl NarrowTo {
    pub(crate) fn words(self) -> [Value; 2] {
        match self {
            NarrowTo::Value(value) => [Value::NONE, value],
            NarrowTo::Constructor(number) => [Value::count(1), Value::count(number as usize)],
        }
    }

    /// How many a record of patterns has.
    #[inline(always)]
    pub(crate) fn count(patterns: Value) -> usize {
        patterns.header().size() / 2
    }

    #[inline(always)]
    pub(crate) fn at(patterns: Value, position: usize) -> NarrowTo {
        match (patterns.field(2 * position), patterns.field(2 * position + 1)) {
            (Value::NONE, value) => NarrowTo::Value(value),
            (_, number) => NarrowTo::Constructor(number.as_count() as u32),
        }
    }
}
