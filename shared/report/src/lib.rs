//! A run's results for people and for their tools: the HTML report, the workbook, CSV, and SQL.
//!
//! Everything here is made from the result tables and the study. This crate does no I/O and computes no
//! statistic. Users' text is escaped wherever it is put.

mod charts;
mod export;
mod headlines;
mod html;
pub mod notes;
pub mod numbers;
mod page;
mod questions;
mod sections;
pub mod sql;
mod view;
pub mod words;
mod workbook;

pub use export::{Exported, exported};
pub use headlines::{Headline, headlines};
pub use page::page;
pub use view::{cover, held, unit};
pub use workbook::workbook;
