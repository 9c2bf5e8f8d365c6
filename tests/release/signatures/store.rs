//! The crate `tailrace-store`.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use object_store::ObjectStore;
use tailrace_model::{Block, Case, Job, Output};
use tailrace_store::tables::{
    Definition, FigureColumn, FigureReader, Pages, PathTable, Results, dictionary_page, output_name,
};
use tailrace_store::*;
use tailrace_study::Study;

fn functions() {
    let _: fn(&str) -> Result<Location> = Location::parse;
    let _: fn(Detail) -> &'static str = Detail::name;
    let _: fn(&Plan) -> bool = Plan::has_files;
    let _: fn(&Plan, ShardIndex) -> Vec<Range<u64>> = Plan::sections;
    let _: fn(&Plan, ShardIndex) -> Range<u64> = Plan::shard;
    let _: fn(&Plan, ShardIndex) -> u64 = Plan::paths_in;
    let _: fn(&Plan) -> String = Plan::identity;
    let _ = async |a: &Run, b: &Sheet, c: Range<u64>, d: Bytes| -> Result<FileRecord> {
        Run::write_part(a, b, c, d).await
    };
    let _ = async |a: &Run, b: &FileRecord| -> Result<Bytes> { Run::read_file(a, b).await };
    let _: fn(&Run, &str, String) -> Error = Run::damaged;
    let _ = async |a: &Run, b: ShardIndex, c: [Vec<FileRecord>; 2]| -> Result<()> {
        Run::commit(a, b, c).await
    };
    let _ = async |a: &Run, b: ShardIndex| -> Result<Commit> { Run::read_commit(a, b).await };
    let _ = async |a: &Run, b: ShardIndex| -> Result<()> { Run::withdraw_commit(a, b).await };
    let _ = async |a: &Run| -> Result<Vec<ShardIndex>> { Run::missing_shards(a).await };
    let _ = async |a: &Run, b: &Sheet, c: &Range<u64>, d: Bytes| -> Result<FileRecord> {
        Run::write_digest(a, b, c, d).await
    };
    let _ = async |a: &Run| -> () { Run::trim(a).await };
    let _: fn(&Run) -> &Store = Run::store;
    let _ = async |a: &Store| -> Result<Request> { Run::request(a).await };
    let _ = async |a: &Store| -> Result<Option<Run>> { Run::find(a).await };
    let _ = async |a: &Store| -> Result<Option<u64>> { Run::size(a).await };
    let _ = async |a: &Store| -> Result<Run> { Run::open(a).await };
    let _ = async |a: &Run| -> Result<Vec<(String, String)>> { Run::file_checksums(a).await };
    let _: fn(&Run) -> Result<()> = Run::require_this_engine;
    let _ = async |a: Presence| -> () { Presence::withdraw(a).await };
    let _ = async |a: &Run, b: &str| -> Result<Presence> { Run::announce(a, b).await };
    let _ = async |a: &Run| -> Result<()> { Run::check_writable(a).await };
    let _ = async |a: &Run| -> Result<bool> { Run::is_finished(a).await };
    let _ = async |a: &Run| -> Result<Vec<ShardIndex>> { Run::shards_to_compute(a).await };
    let _ = async |a: &Run| -> Result<Option<Results>> { Run::results(a).await };
    let _ = async |a: &Run, b: String| -> Result<String> { Run::write_report(a, b).await };
    let _ =
        async |a: &Run| -> Result<Vec<(&'static str, Vec<Definition>)>> { Run::catalogue(a).await };
    let _ = async |a: &Run, b: &Results, c: Option<String>| -> Result<()> {
        Run::finish(a, b, c).await
    };
    let _ = async |a: &Run| -> () { Run::tidy(a).await };
    let _ = async |a: &Run| -> Result<()> { Run::discard_results(a).await };
    let _ = async |a: &Store| -> Result<SearchPlace> { SearchPlace::open(a).await };
    let _: fn(&SearchPlace, usize) -> Result<Store> = SearchPlace::round;
    let _: fn(&SearchPlace) -> &Store = SearchPlace::last_run;
    let _ = async |a: &Run, b: &str| -> Result<String> { Run::keep_strategies(a, b).await };
    let _ = async |a: &Run| -> Result<Status> { Run::status(a).await };
    let _ = async |a: &Run| -> Result<Findings> { Run::verify(a).await };
    let _: fn(&Sheet, &[Case]) -> usize = Sheet::rows_per_path;
    let _: fn(&Sheet) -> bool = Sheet::is_reduced;
    let _: fn(&Sheet, &mut [Block]) -> Vec<Vec<f64>> = Sheet::take;
    let _: fn(&[Sheet], &[Case]) -> Vec<Job> = Sheet::jobs;
    let _: fn(Detail, &Study) -> Vec<Output> = Detail::outputs;
    let _: fn(Detail, &Study) -> Vec<Sheet> = Detail::sheets;
    let _: fn(Detail, &Study) -> u64 = Detail::bytes_per_path;
    let _: fn(&Location, Access) -> Result<Store> = Store::open;
    let _: fn(Store, fn(Arc<dyn ObjectStore>) -> Arc<dyn ObjectStore>) -> Store = Store::wrapped;
    let _: fn(&Store) -> &Location = Store::location;
    let _: fn() -> String = dictionary_page;
    let _: fn(&Definition) -> &str = Definition::name;
    let _: fn(&Definition) -> &'static str = Definition::kind;
    let _: fn(&Definition) -> bool = Definition::is_ratio;
    let _: fn(&Definition, &str) -> String = Definition::unit;
    let _: fn(Output) -> &'static str = output_name;
    let _: fn(&Sheet, &[Case]) -> PathTable = PathTable::new;
    let _: fn(&PathTable, Range<u64>, Vec<Vec<f64>>) -> parquet::errors::Result<Pages> =
        PathTable::pages;
    let _: fn(&PathTable, u64, &[Vec<f64>]) -> Vec<serde_json::Value> = PathTable::rows;
    let _: fn(&PathTable, Vec<Pages>) -> parquet::errors::Result<Bytes> = PathTable::file;
    let _: fn(Bytes) -> parquet::errors::Result<FigureReader> = FigureReader::new;
    let _: fn(&FigureReader, &str) -> parquet::errors::Result<FigureColumn> = FigureReader::column;
    let _: fn(&mut FigureColumn, usize, &mut Vec<f64>) -> parquet::errors::Result<()> =
        FigureColumn::read;
    let _: fn(&Results) -> bool = Results::is_finite;
    let _: fn(&mut Results, &str, Results) = Results::add_as;
    let _: fn(&Results, &str) -> Results = Results::of_entity;
    let _: fn(&Results, &str) -> Results = Results::of_strategy;
    let _: fn() -> Vec<(&'static str, Vec<Definition>)> = Results::definitions;
}

fn built_by_hand() {
    fields!(Access: instance_credentials, patience);
    fields!(Request: study, source, seed, paths, shard_paths, detail, may_grow);
    fields!(Sheet: output, cases);
}
