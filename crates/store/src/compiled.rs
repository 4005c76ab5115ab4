//! A compiled goal as bytes, and the seal that shows them to be whole.

use std::io::{self, Write};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tadka_codegen::{Backend, Relocatable};
use tadka_driver::{Error, ErrorKind, Executable};
use tadka_engine::{Answers, Options};
use tadka_ir::Program;

/// An `Executable`, and then its machine code. If the back end's code cannot be stored, nothing follows, and only then
/// does the executable keep its functions. The bytes are always this build's own.
pub struct Compiled(Vec<u8>);

fn failure(reason: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Compile, reason)
}

impl Compiled {
    /// Generates the code, within the limits of the options.
    pub fn new(executable: &Executable, options: &Options) -> Result<Compiled, Error> {
        let bytes = options.limits().within(|| {
            if tadka_engine::backend() != Backend::Direct {
                return postcard::to_stdvec(executable).map_err(failure);
            }
            let Executable { program, presentation, hides_effects } = executable;
            let outline = Executable {
                program: Program { functions: Vec::new(), types: program.types.clone(), entry: program.entry },
                presentation: presentation.clone(),
                hides_effects: *hides_effects,
            };
            let bytes = postcard::to_stdvec(&outline).map_err(failure)?;
            tadka_codegen::relocatable(program).and_then(|code| code.store(bytes)).map_err(failure)
        });
        bytes.map(Compiled)
    }

    pub fn start(self, options: &Options) -> Result<Answers, Error> {
        match postcard::take_from_bytes(&self.0).map_err(failure)? {
            (executable, []) => tadka_engine::start(executable, options, options.settings()),
            (outline, code) => tadka_engine::start_with(outline, options, options.settings(), |_| {
                // SAFETY: these are the bytes that `store` appended in `new`, in this build.
                unsafe { Relocatable::load_stored(code) }.map(Arc::new).map_err(failure)
            }),
        }
    }

    /// The bytes, a label, the length of the former, and a checksum of all that.
    pub(crate) fn sealed(&self, label: &impl Serialize) -> io::Result<Sealed<'_>> {
        let mut seal = postcard::to_stdvec(label).map_err(io::Error::other)?;
        seal.extend((self.0.len() as u64).to_le_bytes());
        let mut checksum = crc32fast::Hasher::new();
        [&self.0, &seal].into_iter().for_each(|part| checksum.update(part));
        seal.extend(checksum.finalize().to_le_bytes());
        Ok(Sealed { content: &self.0, seal })
    }

    /// Gives nothing if the bytes are damaged.
    ///
    /// # Safety
    ///
    /// The result may be started only if this build sealed the bytes. The checksum finds accidents, not forgeries.
    pub(crate) unsafe fn unseal<Label: DeserializeOwned>(mut bytes: Vec<u8>) -> Option<(Compiled, Label)> {
        let (checked, checksum) = bytes.split_last_chunk()?;
        let (parts, length) =
            checked.split_last_chunk().filter(|_| crc32fast::hash(checked).to_le_bytes() == *checksum)?;
        let length = usize::from_le_bytes(*length);
        let label = postcard::from_bytes(parts.get(length..)?).ok()?;
        bytes.truncate(length);
        Some((Compiled(bytes), label))
    }
}

pub(crate) struct Sealed<'a> {
    content: &'a [u8],
    seal: Vec<u8>,
}

impl Sealed<'_> {
    pub fn size(&self) -> u64 {
        (self.content.len() + self.seal.len()) as u64
    }

    pub fn write_to(&self, file: &mut dyn Write) -> io::Result<()> {
        file.write_all(self.content)?;
        file.write_all(&self.seal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seal_breaks_with_any_changed_or_missing_byte() {
        let mut bytes = Vec::new();
        Compiled(b"some code".to_vec()).sealed(&"label").unwrap().write_to(&mut bytes).unwrap();
        // SAFETY: nothing is started.
        let open =
            |bytes: &[u8]| unsafe { Compiled::unseal::<String>(bytes.to_vec()) }.map(|(it, label)| (it.0, label));
        assert_eq!(open(&bytes), Some((b"some code".to_vec(), "label".into())));
        for position in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[position] ^= 1;
            assert_eq!([open(&changed), open(&bytes[..position]), open(&vec![0; position])], [None, None, None]);
        }
    }
}
