//! The crate `tailrace-coordinator`.

use tailrace_coordinator::*;
use tailrace_math::simd::Level;
use tailrace_store::tables::Results;
use tailrace_store::{Detail, Request, Run, Store};
use tailrace_study::Study;

fn functions() {
    let _: fn(&Growth, &Results, u64) -> Step = Growth::next;
    let _: fn(Request, &str) -> Result<Optimizer, Error> = Optimizer::new;
    let _: fn(&mut Optimizer) -> Result<Option<(usize, Request)>, Error> = Optimizer::next_round;
    let _: fn(&mut Optimizer, &Results) -> Result<(), Error> = Optimizer::learn;
    let _: fn(Optimizer) -> Result<Chosen, Error> = Optimizer::finish;
    let _: fn(&Study, Detail, Level) -> Result<f64, Error> = trial;
    let _ = async |a: &Store, b: &Request, c: Level| -> Result<Run, Error> { plan(a, b, c).await };
    let _ =
        async |a: &Run, b: Level, c: Observer| -> Result<Results, Error> { reduce(a, b, c).await };
    let _ = async |a: Settings| -> Result<Server, Error> { Server::bind(a).await };
    let _ =
        async |a: &mut Server, b: (&Run, bool), c: Level, d: Observer| -> Result<Results, Error> {
            Server::complete(a, b, c, d).await
        };
    let _ = async |a: Server| -> () { Server::close(a).await };
    let _ = async |a: Server, b: &Run, c: Level, d: Observer| -> Result<Results, Error> {
        Server::coordinate(a, b, c, d).await
    };
    let _ = async |a: Server, b: &Run| -> () { Server::close_after(a, b).await };
}

fn built_by_hand() {
    fields!(Growth: measure, target, most_paths, cycle);
    fields!(Settings: listen, health_listen, metrics_listen, token, tls, allow_no_token, lease_time, has_remote_workers);
}
