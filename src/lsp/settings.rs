//! What the user can set in the editor.

use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

use cifmodal_core::limits::Budget;
use cifmodal_core::source::Code;

#[derive(Clone, PartialEq)]
pub struct Settings {
    /// The files that a model starts from, for those that are only imported.
    pub main: Vec<PathBuf>,
    pub allowed: Vec<Code>,
    /// Zero turns live results off.
    pub live_time: Duration,
    live_memory: usize,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum OneOrMore {
    One(String),
    More(Vec<String>),
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Written {
    main: Option<OneOrMore>,
    allow: Vec<String>,
    live_seconds: Option<f64>,
    live_megabytes: Option<u32>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { main: Vec::new(), allowed: Vec::new(), live_time: Duration::from_secs(5), live_memory: 1 << 30 }
    }
}

impl Settings {
    /// Takes the settings as they are, or under the key `cifmodal`.
    pub fn read(value: &Value) -> Result<Self, String> {
        let written = Option::<Written>::deserialize(value.get("cifmodal").unwrap_or(value));
        let (written, default) = (written.map_err(|error| error.to_string())?.unwrap_or_default(), Self::default());
        let main = match written.main {
            Some(OneOrMore::One(file)) => vec![file],
            Some(OneOrMore::More(files)) => files,
            None => Vec::new(),
        };
        let allowed = |name: &String| {
            Code::parse(name)
                .filter(|code| code.can_be_allowed())
                .ok_or(format!("`{name}` in `allow` is not the code of a warning"))
        };
        let time = written.live_seconds.map_or(Ok(default.live_time), Duration::try_from_secs_f64);
        Ok(Self {
            main: main.into_iter().filter(|file| !file.is_empty()).map(PathBuf::from).collect(),
            allowed: written.allow.iter().map(allowed).collect::<Result<_, _>>()?,
            live_time: time.or(Err("`liveSeconds` takes 0 or more seconds"))?,
            live_memory: written
                .live_megabytes
                .map_or(default.live_memory, |size| (size as usize).saturating_mul(1 << 20)),
        })
    }

    /// It starts now.
    pub fn live_budget(&self) -> Budget {
        Budget::new(Some(self.live_time), Some(self.live_memory))
    }
}
