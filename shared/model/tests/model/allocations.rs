//! The engine allocates for a block, and never for a path.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::*;

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// Safety: it passes every call on to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn ten_times_the_paths_take_no_more_allocations_than_growing_buffers_need() {
    let study = study(EVERYTHING);
    let (model, pilot) = (Model::new(&study, 1), Pilot::rough(&study, 1, Level::best()));
    let [few, many] = [1000, 10_000].map(|paths| {
        let before = ALLOCATIONS.get();
        model
            .simulate(
                Level::best(),
                &pilot,
                0..paths,
                &[&Output::COMPANY[..], &Output::CAPITAL].concat(),
            )
            .unwrap();
        ALLOCATIONS.get() - before
    });
    assert!(few > 0 && many < few + 10, "{few}, then {many}");
}
