//! The crate `tailrace-worker`.

use std::time::Duration;

use tailrace_math::simd::Level;
use tailrace_proto::{Tls, Token};
use tailrace_store::{Connect, Location, Run, ShardIndex};
use tailrace_worker::*;
use tokio_util::sync::CancellationToken;

fn functions() {
    let _ = async |a: &Worker, b: Link, c: Option<Location>, d: Duration| -> Result<(), Error> {
        Worker::serve(a, b, c, d).await
    };
    let _: fn(Level, usize, Connect, CancellationToken) -> Result<Worker, Error> = Worker::new;
    let _: fn(&Worker) -> Worker = Worker::sibling;
    let _ = async |a: &Worker, b: &Run| -> () { Worker::tell(a, b).await };
    let _: fn(&str, Option<Token>, &Tls) -> Result<Link, Error> = Link::new;
    let _ = async |a: &Worker, b: Run, c: u64, d: u64| -> Result<usize, Error> {
        Worker::take_share(a, b, c, d).await
    };
    let _ = async |a: &Worker, b: &Run, c: &[ShardIndex]| -> Result<(), Error> {
        Worker::repair(a, b, c).await
    };
}
