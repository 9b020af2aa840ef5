//! Converts between offsets in bytes and the protocol's positions, whose columns count UTF-16 units.

use std::ops::Range;

use lsp_types::Position;

pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    /// A line ends with LF, CRLF or CR.
    pub fn of(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes);
        let ends = ends.filter(|&end| !bytes[end..].starts_with(b"\r\n"));
        Self {
            text,
            starts: [0].into_iter().chain(ends.map(|end| end + 1)).collect(),
        }
    }

    /// A position beyond the end of its line, or of the text, means that end.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let Some(&start) = self.starts.get(line as usize) else {
            return self.text.len();
        };
        let mut units = 0;
        let end = self.text[start..].find(|next: char| {
            units += next.len_utf16();
            units > character as usize || next == '\n' || next == '\r'
        });
        end.map_or(self.text.len(), |end| start + end)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let units = self.text[self.starts[line]..offset].encode_utf16().count();
        Position::new(line as u32, units as u32)
    }

    pub fn range(&self, range: &Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(range.start), self.position(range.end))
    }
}
