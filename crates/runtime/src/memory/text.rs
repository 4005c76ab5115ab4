//! Text from outside. A long one stays packed, and becomes a list piece by piece.

use super::Memory;
use super::constructors::NIL;
use super::layout::{Header, Kind, PACKED_TEXT, TAG_OTHER, Value, WORD};
use super::names::Builtin;
use super::records::record;
use super::registers::Transfer;

/// In bytes.
const PIECE: usize = 2048;

record! {
    /// What is left of a packed text.
    struct Rest {
        packed: Value,
        start: usize,
        length: usize,
    }
}

impl Memory {
    pub(crate) fn text(&mut self, text: &str) -> Value {
        self.burn(text.len() / 16);
        if text.len() <= PIECE {
            return self.prepend(text, NIL);
        }
        let size = 1 + text.len().div_ceil(WORD);
        let packed = self.allocate(Header::new(Kind::Number, PACKED_TEXT, size), size, TAG_OTHER);
        // SAFETY: the object was just allocated with room for these bytes.
        unsafe { packed.address().add(1).cast::<u8>().copy_from_nonoverlapping(text.as_ptr(), text.len()) };
        self.unpack(Rest { packed, start: 0, length: text.len() })
    }

    fn prepend(&mut self, text: &str, rest: Value) -> Value {
        text.chars().rfold(rest, |rest, character| self.cons(Value::character(character as u32), rest))
    }

    fn unpack(&mut self, rest: Rest) -> Value {
        // SAFETY: the object holds `length` bytes of a `str`, and `start` is a boundary between its characters.
        let text = unsafe {
            let bytes = std::slice::from_raw_parts(rest.packed.address().add(1).cast::<u8>(), rest.length);
            std::str::from_utf8_unchecked(&bytes[rest.start..])
        };
        let piece = text.floor_char_boundary(PIECE);
        let later = if piece == text.len() {
            NIL
        } else {
            let later = Rest { start: rest.start + piece, ..rest }.pack(self);
            self.updatable_thunk(Builtin::RestOfText, later)
        };
        self.prepend(&text[..piece], later)
    }

    pub(crate) fn unpack_text(&mut self, rest: Value) -> Transfer {
        let list = self.unpack(Rest::of(rest));
        self.give_after_work(list, PIECE / 2)
    }
}
