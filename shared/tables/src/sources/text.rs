//! Delimited text, in any encoding.
//!
//! The splitting is our own, because an error must give the line as an editor counts it, and a
//! quote that is never closed must not swallow the rows below it.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};
use std::sync::atomic::{AtomicBool, Ordering};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Fault, Unpacked, refuse};
use crate::{Flow, MAX_COLUMNS, MAX_ROW_BYTES, Options, Result, Row, quoted};

/// In the order in which they are tried. A comma comes last, since numbers hold commas too.
const DELIMITERS: [(char, &str); 4] =
    [('\t', "tabs"), (';', "semicolons"), ('|', "bars"), (',', "commas")];
const SAMPLE_LINES: usize = 200;

pub(crate) struct Text {
    pub(super) input: Unpacked,
    /// `None` is UTF-8, with Windows-1252 for any line that is not.
    encoding: Option<&'static Encoding>,
    pub(crate) delimiter: char,
    has_code_page: AtomicBool,
}

struct Lines<'a> {
    text: &'a Text,
    reader: BufReader<Box<dyn Read>>,
    bytes: Vec<u8>,
    number: u64,
}

impl Lines<'_> {
    /// Lines end in LF, CRLF or CR.
    fn next(&mut self) -> Result<Option<Cow<'_, str>>, Fault> {
        self.bytes.clear();
        self.number += 1;
        loop {
            let buffer = self.reader.fill_buf()?;
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let (length, ending) = (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]));
            if buffer.is_empty() && self.bytes.is_empty() {
                return Ok(None);
            }
            self.bytes.extend_from_slice(&buffer[..length]);
            self.reader.consume(length + usize::from(end.is_some()));
            if self.bytes.len() > MAX_ROW_BYTES {
                return refuse(format!(
                    "row {} is longer than {} MiB",
                    self.number,
                    MAX_ROW_BYTES >> 20
                ));
            }
            if ending == Some(b'\r') && self.reader.fill_buf()?.first() == Some(&b'\n') {
                self.reader.consume(1);
            }
            if ending.is_some() || length == 0 {
                break;
            }
        }
        if self.bytes.contains(&0) {
            return refuse(format!(
                "row {} is not text; a table is CSV, TSV, a workbook or Parquet, and text is not UTF-32",
                self.number
            ));
        }
        Ok(Some(std::str::from_utf8(&self.bytes).map(Cow::from).unwrap_or_else(|_| {
            self.text.has_code_page.store(true, Ordering::Relaxed);
            WINDOWS_1252.decode_without_bom_handling(&self.bytes).0
        })))
    }
}

/// The delimiter that a first line such as `sep=;` declares.
fn declared(line: &str) -> Option<char> {
    let mut rest = line.trim_start_matches('"').strip_prefix("sep=")?.chars();
    rest.next().filter(|&first| rest.all(|c| c == first || c == '"'))
}

/// Splits a line into `row`. `open` holds a quoted cell that goes on from the line before, and is
/// left holding one that goes on to the next.
fn split(mut line: &str, delimiter: char, open: &mut Option<String>, row: &mut Row) {
    loop {
        let unpadded = line.trim_start_matches(|c| c == ' ' && c != delimiter);
        if open.is_none() && unpadded.starts_with('"') {
            (*open, line) = (Some(String::new()), &unpadded[1..]);
        }
        if let Some(cell) = open {
            loop {
                let Some((inside, after)) = line.split_once('"') else {
                    return cell.extend([line, "\n"]);
                };
                cell.push_str(inside);
                line = after.strip_prefix('"').unwrap_or(after);
                if line.len() == after.len() {
                    break;
                }
                cell.push('"');
            }
        }
        let (own, rest) = line.split_once(delimiter).map_or((line, None), |(a, b)| (a, Some(b)));
        match open.take() {
            Some(cell) => row.push_text(&(cell + own)),
            None => row.push_text(own),
        }
        let Some(rest) = rest else { return };
        line = rest;
    }
}

impl Text {
    pub(super) fn open(input: Unpacked, options: &Options) -> Result<Text, Fault> {
        let start = input.start(4)?;
        let encoding = match (Encoding::for_bom(&start), &options.encoding, &start[..]) {
            (Some((marked, _)), ..) => Some(marked).filter(|&marked| marked != UTF_8),
            (None, Some(name), _) => match Encoding::for_label_no_replacement(name.as_bytes()) {
                None => {
                    return refuse(format!(
                        "{} is not an encoding; try windows-1250",
                        quoted(name)
                    ));
                }
                named => named,
            },
            (None, None, [1..=255, 0, _, 0]) => Some(UTF_16LE),
            (None, None, [0, 1..=255, 0, _]) => Some(UTF_16BE),
            _ => None,
        };
        let mut text =
            Text { input, encoding, delimiter: ',', has_code_page: AtomicBool::new(false) };
        text.delimiter =
            options.delimiter.map_or_else(|| text.usual_delimiter(), |given| Ok(given.0))?;
        Ok(text)
    }

    fn lines(&self) -> Result<Lines<'_>, Fault> {
        let mut decoder = DecodeReaderBytesBuilder::new();
        let decoded = decoder
            .encoding(self.encoding)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(self.input.reader()?);
        let reader = BufReader::with_capacity(1 << 16, Box::new(decoded) as Box<dyn Read>);
        Ok(Lines { text: self, reader, bytes: Vec::new(), number: 0 })
    }

    /// The first that stands outside quotes in at least half of the first lines.
    fn usual_delimiter(&self) -> Result<char, Fault> {
        let (mut lines, mut sample) = (self.lines()?, Vec::new());
        while sample.len() < SAMPLE_LINES && lines.number < 100 * SAMPLE_LINES as u64 {
            let Some(line) = lines.next()? else { break };
            if let Some(delimiter) = declared(&line).filter(|_| sample.is_empty()) {
                return Ok(delimiter);
            }
            let outside: String = line.split('"').step_by(2).collect();
            sample.extend((!line.trim().is_empty()).then_some(outside));
        }
        let is_usual = |&delimiter: &char| {
            // A tab beside another delimiter only pads a cell.
            let parts = |line: &&String| {
                let mut cells = line.split(delimiter);
                let (first, second) = (cells.next().unwrap_or(""), cells.next());
                let is_padding = delimiter == '\t'
                    && (first.ends_with([',', ';'])
                        || second.is_some_and(|s| s.starts_with([',', ';'])));
                second.is_some() && !is_padding
            };
            2 * sample.iter().filter(parts).count() >= sample.len().max(1)
        };
        Ok(DELIMITERS.iter().map(|one| one.0).find(is_usual).unwrap_or(','))
    }

    pub(super) fn scan(
        &self,
        visit: &mut dyn FnMut(&Row) -> Result<Flow, Fault>,
    ) -> Result<(), Fault> {
        let (mut lines, mut row, mut open) = (self.lines()?, Row::default(), None::<String>);
        // The fewest delimiters that a line within a quoted cell needs, to be a row in its own right.
        let mut usual = usize::MAX;
        let unclosed =
            |row: &Row| refuse(format!("a quote that opens in row {} is not closed", row.number));
        loop {
            let number = lines.number + 1;
            let Some(line) = lines.next()? else { break };
            if number == 1 && declared(&line).is_some() {
                continue;
            }
            let inside = line.split('"').next().unwrap_or("");
            match &open {
                None => row.restart(number),
                Some(cell) if cell.len() + row.text_bytes() > MAX_ROW_BYTES => {
                    return unclosed(&row);
                }
                Some(_) if inside.matches(self.delimiter).count() >= usual => {
                    return unclosed(&row);
                }
                Some(_) => {}
            }
            split(&line, self.delimiter, &mut open, &mut row);
            if row.width() > MAX_COLUMNS {
                return refuse(format!("row {} has more than {MAX_COLUMNS} columns", row.number));
            }
            if open.is_none() {
                usual = if row.width() > 2 { row.width() - 1 } else { usual };
                if visit(&row)?.is_break() {
                    return Ok(());
                }
            }
        }
        open.map_or(Ok(()), |_| unclosed(&row))
    }

    pub(super) fn describe(&self) -> String {
        let encoding = match self.encoding {
            Some(encoding) => encoding.name(),
            None if self.has_code_page.load(Ordering::Relaxed) => {
                "not UTF-8, so taken as Windows-1252"
            }
            None => "UTF-8",
        };
        let named =
            DELIMITERS.iter().find(|one| one.0 == self.delimiter).map(|one| one.1.to_owned());
        let delimiter = named.unwrap_or_else(|| quoted(&self.delimiter.to_string()));
        let packing = self.input.describe();
        format!("{packing}text, {encoding} (--encoding), separated by {delimiter} (--delimiter)")
    }
}
