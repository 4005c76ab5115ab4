//! How floats, characters and strings are written: as in Haskell, and so as in Curry source.

use std::fmt::{self, Write};

/// The names of the control characters, by code.
pub const CONTROL_NAMES: [&str; 32] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR", "SO", "SI", "DLE",
    "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS", "RS", "US",
];

/// The letters that escape the codes from 7 to 13.
pub const ESCAPE_LETTERS: &str = "abtnvfr";

const SHIFT_OUT: u32 = 14;
const DELETE: u32 = 127;

/// The fewest digits that read back as `value`, with an exponent outside of 0.1 to 10^7.
pub fn float(value: f64) -> String {
    if value.is_nan() {
        return "NaN".into();
    }
    if value.is_infinite() {
        return if value < 0.0 { "-Infinity" } else { "Infinity" }.into();
    }
    let is_plain = value == 0.0 || (0.1..1e7).contains(&value.abs());
    let mut text = if is_plain { format!("{value}") } else { format!("{value:e}") };
    if !text.contains('.') {
        text.insert_str(text.find('e').unwrap_or(text.len()), ".0");
    }
    text
}

pub fn write_character(out: &mut impl Write, code: u32) -> fmt::Result {
    out.write_char('\'')?;
    write_escaped(out, code, '\'')?;
    out.write_char('\'')
}

pub fn write_string(out: &mut impl Write, codes: impl IntoIterator<Item = u32>) -> fmt::Result {
    out.write_char('"')?;
    let mut previous = 0;
    for code in codes {
        let extends_escape = match char::from_u32(code) {
            Some('0'..='9') => previous > DELETE,
            Some('H') => previous == SHIFT_OUT,
            _ => false,
        };
        if extends_escape {
            out.write_str("\\&")?;
        }
        write_escaped(out, code, '"')?;
        previous = code;
    }
    out.write_char('"')
}

fn write_escaped(out: &mut impl Write, code: u32, quote: char) -> fmt::Result {
    let index = code as usize;
    match code {
        7..=13 => write!(out, "\\{}", &ESCAPE_LETTERS[index - 7..=index - 7]),
        0..32 => write!(out, "\\{}", CONTROL_NAMES[index]),
        32..DELETE => {
            let character = char::from(code as u8);
            if character == quote || character == '\\' {
                out.write_char('\\')?;
            }
            out.write_char(character)
        }
        DELETE => out.write_str("\\DEL"),
        _ => write!(out, "\\{code}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_switch_to_an_exponent_where_haskell_does() {
        let values = [0.0, -0.0, 0.1, 0.05, 250.0, 9999999.5, 1e7, -1.5e300, f64::NAN, f64::NEG_INFINITY];
        let expected = "0.0 -0.0 0.1 5.0e-2 250.0 9999999.5 1.0e7 -1.5e300 NaN -Infinity";
        assert_eq!(values.map(float).join(" "), expected);
    }

    #[test]
    fn escapes_are_kept_apart_from_what_follows() {
        let mut text = String::new();
        write_string(&mut text, "λ7\u{e}H\u{1}1'\"\\\n\u{7f}".chars().map(u32::from)).unwrap();
        assert_eq!(text, r#""\955\&7\SO\&H\SOH1'\"\\\n\DEL""#);
    }
}
