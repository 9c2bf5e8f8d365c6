//! Times the encoding of the case study's `coalitions` and `balance_sheets`, from columns to a file's bytes.
//! It leaves the files in the folder that it is given, and prints each one's name and nanoseconds.

use std::path::Path;
use std::time::Instant;

use tailrace_math::simd::Level;
use tailrace_model::{BLOCK_PATHS, Case, Engine, Output, Pilot};
use tailrace_store::Sheet;
use tailrace_store::tables::{PathTable, output_name};
use tailrace_study::Study;

/// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const BLOCKS: u64 = 16;
const ROUNDS: usize = 9;

fn main() -> anyhow::Result<()> {
    let folder = std::env::args().nth(1).unwrap_or_default();
    let study = Study::parse("dfaic.toml", include_bytes!("../examples/dfaic.toml"))?;
    let cases = Case::all(&study, Pilot::all_rough(&study, 1, Level::best())?);
    for output in [Output::Coalitions, Output::BalanceSheets] {
        let sheets = [Sheet { output, cases: 0..1 }];
        let (engine, table) =
            (Engine::new(Sheet::jobs(&sheets, &cases), 1), PathTable::new(&sheets[0], &cases));
        let mut blocks = Vec::new();
        for paths in (0..BLOCKS).map(|at| at * BLOCK_PATHS..(at + 1) * BLOCK_PATHS) {
            blocks
                .push((paths.clone(), sheets[0].take(&mut engine.simulate(Level::best(), paths)?)));
        }
        let mut times = Vec::new();
        for _ in 0..ROUNDS {
            let (blocks, start) = (blocks.clone(), Instant::now());
            let pages = blocks.into_iter().map(|(paths, columns)| table.pages(paths, columns));
            let file = table.file(pages.collect::<Result<_, _>>()?)?;
            times.push(start.elapsed());
            std::fs::write(Path::new(&folder).join(output_name(output)), file)?;
        }
        times.sort();
        println!("{} {}", output_name(output), times[ROUNDS / 2].as_nanos());
    }
    Ok(())
}
