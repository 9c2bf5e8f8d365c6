//! The signatures of release 0.3.0's public functions, and the fields of the structs that its callers
//! build by hand. Nothing here is run: a change to one of them fails to compile.

#![allow(dead_code, clippy::type_complexity, clippy::extra_unused_lifetimes)]

/// Compiles only if the struct can be built from exactly these fields.
macro_rules! fields {
    ($($Struct:ident)::+: $($field:ident),*) => {
        let _ = |$($field),*| $($Struct)::+ { $($field),* };
    };
}

mod coordinator;
mod math;
mod model;
mod proto;
mod report;
mod reserving;
mod results;
mod risk;
mod search;
mod store;
mod study;
mod tables;
mod worker;
