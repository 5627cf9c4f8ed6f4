//! An answer as one JSON object.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value};

use super::messages::Message;

/// The fields of an answer. The code that writes them is compiled where they are boxed, so a large answer is boxed in this
/// crate, which is optimized.
pub struct Json<'a>(Box<dyn Fields + 'a>);

trait Fields {
    fn write(&self, warnings: &[Message], errors: &[Message], out: &mut dyn Write) -> io::Result<()>;

    fn to_value(&self) -> serde_json::Result<Value>;
}

/// What every command adds to its own fields.
#[derive(Serialize)]
struct Envelope<'a, T> {
    #[serde(flatten)]
    fields: &'a T,
    warnings: &'a [Message],
    errors: &'a [Message],
}

/// What a pipe holds. The JSON of a large model, with a start state for each run, has tens of megabytes.
const BUFFER: usize = 1 << 16;

impl<T: Serialize> Fields for T {
    fn write(&self, warnings: &[Message], errors: &[Message], out: &mut dyn Write) -> io::Result<()> {
        let mut out = io::BufWriter::with_capacity(BUFFER, out);
        serde_json::to_writer_pretty(&mut out, &Envelope { fields: self, warnings, errors })?;
        out.flush()
    }

    fn to_value(&self) -> serde_json::Result<Value> {
        serde_json::to_value(self)
    }
}

impl<'a, T: Serialize + 'a> From<T> for Json<'a> {
    fn from(fields: T) -> Self {
        Self(Box::new(fields))
    }
}

impl Json<'_> {
    pub fn write(&self, warnings: &[Message], errors: &[Message], out: &mut dyn Write) -> io::Result<()> {
        self.0.write(warnings, errors, out)
    }

    /// The same on one line.
    pub fn write_compact(&self, warnings: &[Message], errors: &[Message], out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&serde_json::to_vec(&Envelope { fields: &self.to_map(), warnings, errors })?)
    }

    pub fn to_map(&self) -> Map<String, Value> {
        if let Ok(Value::Object(fields)) = self.0.to_value() { fields } else { Map::new() }
    }
}
