//! The one place that reads files: bytes in UTF-8 or UTF-16, with any line ends, become lines.
//!
//! A byte that fits neither encoding becomes U+FFFD, which is harmless in a comment and which the
//! lexer refuses, with the cause, anywhere else.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::failure::{Failure, Result, Status};

const CHUNK: usize = 1 << 14;

/// The lines of a file, read as they are asked for.
pub struct Lines {
    name: String,
    reader: Box<dyn Read + Send>,
    /// `None` once the reader is exhausted.
    decoder: Option<Decoder>,
    /// Decoded text, of which the first `taken` bytes have been handed out.
    text: String,
    taken: usize,
    after_carriage_return: bool,
    exhausted: bool,
    max_bytes: usize,
}

impl Lines {
    /// Opens `path`, or standard input for `-`. A line may hold `max_bytes` bytes. The encoding
    /// is `assumed` unless the file shows another.
    pub fn open(path: &Path, max_bytes: usize, assumed: Option<&'static Encoding>) -> Result<Self> {
        let name = name_of(path);
        let unreadable = |error| Failure::io(format_args!("read {name}"), &error);
        let mut reader: Box<dyn Read + Send> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).map_err(unreadable)?)
        };
        let mut head = Vec::new();
        reader.by_ref().take(4).read_to_end(&mut head).map_err(unreadable)?;
        let encoding = encoding_of(&head).ok_or_else(|| {
            Failure::usage(format!("{name} is UTF-32 or binary; save it as UTF-8 text"))
        })?;
        Ok(Self {
            name,
            reader: Box::new(io::Cursor::new(head).chain(reader)),
            decoder: Some(assumed.filter(|_| encoding == UTF_8).unwrap_or(encoding).new_decoder()),
            text: String::new(),
            taken: 0,
            after_carriage_return: false,
            exhausted: false,
            max_bytes,
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether a line has been asked for and there was none.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    /// Refuses `what` if its `bytes` are too many for a line.
    pub fn check_length(&self, what: &str, bytes: usize) -> Result<()> {
        if bytes <= self.max_bytes {
            return Ok(());
        }
        let message = format!("{what} is longer than {} bytes", self.max_bytes);
        Err(Failure::limit(message, "--max-file-size"))
    }

    /// Replaces `text` by the next chunk, and says whether there was one.
    fn refill(&mut self) -> Result<bool> {
        let Some(mut decoder) = self.decoder.take() else { return Ok(false) };
        let mut bytes = [0; CHUNK];
        let count = loop {
            match self.reader.read(&mut bytes) {
                Ok(count) => break count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Failure::io(format_args!("read {}", self.name), &error)),
            }
        };
        self.text.clear();
        self.taken = 0;
        self.text.reserve(decoder.max_utf8_buffer_length(count).unwrap_or(4 * CHUNK));
        let _ = decoder.decode_to_string(&bytes[..count], &mut self.text, count == 0);
        self.decoder = (count > 0).then_some(decoder);
        Ok(true)
    }

    /// Appends the next line to `line`, and says whether there was one. It stops taking text once
    /// `line` is past the limit, and then reads on to the line's end only if `skip_excess` is set.
    fn append(&mut self, line: &mut String, skip_excess: bool) -> Result<bool> {
        let (mut found, mut fits) = (false, true);
        while (fits || skip_excess) && (self.taken < self.text.len() || self.refill()?) {
            let rest = &self.text[self.taken..];
            if rest.is_empty() {
                continue;
            }
            if std::mem::take(&mut self.after_carriage_return) && rest.starts_with('\n') {
                self.taken += 1;
                continue;
            }
            found = true;
            let end = rest.find(['\n', '\r']);
            let part = &rest[..end.unwrap_or(rest.len())];
            fits &= line.len() + part.len() <= self.max_bytes;
            if fits {
                line.try_reserve(part.len() + 1).map_err(|_| {
                    let message = format!("{} does not fit in the process's memory", self.name);
                    Failure::new(Status::Limit, message)
                })?;
                line.push_str(part);
            }
            self.taken += part.len();
            if let Some(end) = end {
                self.after_carriage_return = rest[end..].starts_with('\r');
                self.taken += 1;
                break;
            }
        }
        if !fits {
            self.check_length(if skip_excess { "the line" } else { &self.name }, usize::MAX)?;
        }
        self.exhausted = !found;
        Ok(found)
    }
}

impl Iterator for Lines {
    type Item = Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut line = String::new();
        self.append(&mut line, true).map(|found| found.then_some(line)).transpose()
    }
}

/// A whole file of at most `max_bytes` bytes, with `\n` for its line ends.
pub fn read(path: &Path, max_bytes: usize) -> Result<String> {
    let mut lines = Lines::open(path, max_bytes, None)?;
    let mut text = String::new();
    while lines.append(&mut text, false)? {
        text.push('\n');
    }
    Ok(text)
}

/// What messages call `path`.
pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// The encoding that a file's first four bytes show. Without a byte-order mark, UTF-16 gives itself
/// away by the zero byte of an ASCII character.
fn encoding_of(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [_, _, 0, 0] | [0, 0, ..] => None,
        [_, 0, ..] | [_, _, _, 0] => Some(UTF_16LE),
        [0, ..] | [_, _, 0, _] => Some(UTF_16BE),
        _ => Some(UTF_8),
    }
}
