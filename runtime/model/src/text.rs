//! Text as an editor has saved it, or as a program has printed it.
//!
//! Old editors and old programs on Windows write Windows-1252, and PowerShell's `>` writes UTF-16.
//! Nothing marks the former, so a line counts as Windows-1252 if it is not valid UTF-8.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// The text of a whole file, with `\n` for each line end. `Lines` reads a large file in the same way.
pub fn of_file(bytes: &[u8]) -> String {
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) if encoding == UTF_8 => of_output(&bytes[mark..]),
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0.into(),
        None => of_output(bytes),
    };
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The text that a program has printed. Different letters stay different, whatever their encoding.
pub fn of_output(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => {
            bytes.split_inclusive(|&byte| byte == b'\n').map(|it| of_line(it.into())).collect()
        }
    }
}

pub(crate) fn of_line(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes)
        .unwrap_or_else(|error| WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_reads_the_same_however_it_was_saved() {
        const TEXT: &str = "café\n\nend\n";
        let marked = format!("\u{feff}{}", TEXT.replace('\n', "\r\n"));
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        let forms: [Vec<u8>; 5] = [
            marked.clone().into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            TEXT.replace('\n', "\r").into(),
            b"caf\xe9\n\nend\n".into(),
        ];
        forms.iter().for_each(|form| assert_eq!(of_file(form), TEXT));
    }

    #[test]
    fn each_printed_line_has_an_encoding_of_its_own() {
        assert_eq!(of_output(b"\xe9\xe8\r\n\xc3\xa9"), "éè\r\né");
    }
}
