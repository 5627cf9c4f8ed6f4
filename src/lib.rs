//! Multimodal nonblocking supervisory controller synthesis for CIF models.
//!
//! A *mode* is a set of states from which a machine must be able to finish without leaving it. Here, a jam can only be
//! cleared with the cover open, so in the mode `closed` the supervisor must not risk one.
//!
//! ```
//! use cifmodal::{Model, Options};
//!
//! let model = Model::parse("press.cif", "
//!     @@mode(closed: Cover.shut)
//!     plant Cover:
//!       uncontrollable lift, lower;
//!       location shut: initial; marked; edge lift goto raised;
//!       location raised: edge lower goto shut;
//!     end
//!     plant Press:
//!       controllable stamp, force, clear;
//!       location ready: initial; marked; edge stamp; edge force goto jammed;
//!       location jammed: edge clear when Cover.raised goto ready;
//!     end
//! ")?;
//! let options = Options::default();
//! assert!(!model.check(&options)?.holds());
//!
//! let synthesis = model.synthesize(&options)?;
//! assert_eq!(synthesis.never_enabled(), ["Press.force", "Press.clear"]);
//!
//! let controlled = Model::parse("press.ctrlsys.cif", &synthesis.to_cif()?.expect("a supervisor"))?;
//! assert!(controlled.check(&options)?.holds());
//! # Ok::<(), cifmodal::Error>(())
//! ```

// Each module imports only from those before it. The blank lines keep them in that order.
#[cfg(feature = "cli")]
mod report;

mod api;

#[cfg(feature = "cli")]
mod lsp;

#[cfg(feature = "cli")]
mod cli;

pub use api::{
    Analysis, Ban, Census, Checks, Diagnostic, Diff, Difference, DifferenceKind, Drawing, Error, Explanation, Failure,
    Family, Fault, Faults, Guard, GuardKind, Model, Need, Objective, Options, Partial, Place, Plc, Product, Reliance,
    Requirement, Run, Severity, Side, Simulation, Step, Synthesis, Value, Verdict, Verification, Violation, lint,
};
pub use cifmodal_core::limits::Cancellation;
pub use cifmodal_core::pipeline::Engine;
#[cfg(feature = "cli")]
pub use cli::{run_command_line, run_command_line_with};
