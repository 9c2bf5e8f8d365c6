//! End-to-end tests of the binary. All their traffic stays on loopback.

mod abc;
mod allocate;
mod capital;
mod clouds;
mod commands;
mod coverage;
mod crashes;
mod determinism;
mod docs;
mod explain;
mod faulty_store;
mod figures;
mod files;
mod group;
mod operations;
mod optimize;
mod reports;
mod resume;
mod scale;
mod security;
mod stored;
mod strategies;
mod support;
mod triangles;
