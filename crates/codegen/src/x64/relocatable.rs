//! Machine code that is not yet at its address, and so can be stored for another process.
//!
//! Jumps and calls are relative. Three kinds of word hold an address, and are completed when the code is loaded: the
//! entries of jump tables, pointers to static objects, and the functions of the runtime.

use dynasmrt::mmap::MutableBuffer;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use tadka_runtime::Image;
use tadka_runtime::abi::RoutineFn;
use tadka_runtime::image::{Enter, Frame, Frames, Stubs, Tables};

use super::Assembly;
use crate::stored::{StoredFrame, StoredTables};

pub struct Relocatable {
    code: Vec<u8>,
    layout: Layout,
    tables: Tables,
}

/// What is where, by offsets into the code.
#[derive(Serialize, Deserialize)]
pub(super) struct Layout {
    /// From here to the end, each word holds an offset.
    pub tables: usize,
    /// The words that hold a provisional address.
    pub statics: Vec<usize>,
    /// The words that hold a result of `distance_to`.
    pub functions: Vec<usize>,
    pub returns: Vec<Return>,
    pub descriptions: Vec<StoredFrame>,
    pub enter: usize,
    pub exit: usize,
    pub evaluate: usize,
    pub apply: usize,
    pub resumes: Vec<usize>,
}

/// A return address, with its frame's size and its place in `Layout::descriptions`.
type Return = (usize, [u32; 2]);

/// The system moves an executable only as a whole, so distances from this are the same in every process.
static LANDMARK: u8 = 0;

fn landmark() -> u64 {
    &raw const LANDMARK as u64
}

pub(super) fn distance_to(function: RoutineFn) -> u64 {
    (function as usize as u64).wrapping_sub(landmark())
}

/// Most frames are described like some other, and each description has names to look up when it is read.
pub(super) fn share_descriptions(frames: Vec<(usize, usize, Frame)>) -> (Vec<Return>, Vec<StoredFrame>) {
    let (mut descriptions, mut positions) = (Vec::new(), FxHashMap::default());
    let mut position_of = |frame: Frame| {
        *positions.entry(frame).or_insert_with(|| {
            descriptions.push(frame.into());
            descriptions.len() as u32 - 1
        })
    };
    let returns = frames.into_iter().map(|(offset, size, frame)| (offset, [size as u32, position_of(frame)])).collect();
    (returns, descriptions)
}

impl Relocatable {
    pub(crate) fn new(assembly: Assembly, tables: Tables) -> Self {
        Relocatable { code: assembly.bytes, layout: assembly.layout, tables }
    }

    pub fn load(self) -> Result<Image, String> {
        // SAFETY: the three parts came from one lowering, in this process.
        unsafe { load(&self.code, self.layout, self.tables) }
    }

    /// Appends the code to `bytes`, in a form that only this very build can read.
    pub fn store(self, bytes: Vec<u8>) -> Result<Vec<u8>, String> {
        let head = (self.layout, StoredTables::from(self.tables));
        let mut bytes = postcard::to_extend(&head, bytes).map_err(|error| error.to_string())?;
        bytes.extend_from_slice(&self.code);
        Ok(bytes)
    }

    /// # Safety
    ///
    /// The bytes must be exactly those that `store` appended, in a process of the same build.
    pub unsafe fn load_stored(bytes: &[u8]) -> Result<Image, String> {
        let ((layout, tables), code): ((_, StoredTables), _) =
            postcard::take_from_bytes(bytes).map_err(|error| error.to_string())?;
        // SAFETY: the caller vouches that these are the parts of one `Relocatable` of this build.
        unsafe { load(code, layout, tables.try_into()?) }
    }
}

/// # Safety
///
/// The three must be the parts of one `Relocatable` that this build made.
unsafe fn load(code: &[u8], layout: Layout, mut tables: Tables) -> Result<Image, String> {
    if !cfg!(target_arch = "x86_64") {
        return Err("this processor cannot run x86-64 code".into());
    }
    let unmappable = |error: std::io::Error| format!("cannot map memory for machine code: {error}");
    let mut buffer = MutableBuffer::new(code.len()).map_err(unmappable)?;
    buffer.set_len(code.len());
    buffer.copy_from_slice(code);
    let (base, statics) = (buffer.as_ptr() as usize, tables.statics.place());
    complete(&mut buffer, (layout.tables..code.len()).step_by(8), |offset| offset + base as u64);
    complete(&mut buffer, layout.statics, |address| statics.resolve(address));
    complete(&mut buffer, layout.functions, |distance| distance.wrapping_add(landmark()));
    let stubs = Stubs {
        // SAFETY: `enter_and_exit` wrote a function of this type there, and the image keeps it mapped.
        enter: unsafe { std::mem::transmute::<usize, Enter>(base + layout.enter) },
        exit: base + layout.exit,
        evaluate: base + layout.evaluate,
        apply: base + layout.apply,
        resumes: std::array::from_fn(|position| base + layout.resumes[position]),
    };
    let returns = layout.returns.iter().map(|&(offset, frame)| (base + offset, frame));
    let frames = Frames::sharing(returns, layout.descriptions.into_iter().map(Frame::from).collect());
    let mapping = Box::new(buffer.make_exec().map_err(unmappable)?);
    // SAFETY: the code was made from the lowering that made the tables, and every address in it is now complete.
    Ok(unsafe { Image::new(stubs, frames, tables, mapping) })
}

fn complete(code: &mut [u8], offsets: impl IntoIterator<Item = usize>, address: impl Fn(u64) -> u64) {
    for offset in offsets {
        let word = code[offset..].first_chunk_mut().expect("the word is within the code");
        *word = address(u64::from_le_bytes(*word)).to_le_bytes();
    }
}
