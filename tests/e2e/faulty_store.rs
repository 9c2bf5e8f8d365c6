//! The coordinator and workers over a store that errs, stalls and lies about its writes.

use std::io::ErrorKind;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::StreamExt;
use futures::stream::{self, BoxStream};
use object_store::path::Path;
use object_store::{
    CopyOptions, GetOptions, GetResult, ListResult, MultipartUpload, ObjectMeta, ObjectStore,
    PutMultipartOptions, PutOptions, PutPayload, PutResult, Result,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tailrace_coordinator::{Server, Settings};
use tailrace_math::simd::Level;
use tailrace_proto::Tls;
use tailrace_store::{Access, Connect, Location, Request, Store};
use tailrace_study::Study;
use tailrace_worker::{Link, Worker};
use tokio_util::sync::CancellationToken;

use crate::support::{Place, company};

#[derive(Debug)]
struct Faults {
    random: Mutex<Xoshiro256PlusPlus>,
    chance: f64,
    injected: AtomicU64,
    bytes_free: AtomicI64,
}

impl Faults {
    fn new(seed: u64, chance: f64, bytes_free: i64) -> Arc<Faults> {
        let random = Mutex::new(Xoshiro256PlusPlus::seed_from_u64(seed));
        Arc::new(Faults { random, chance, injected: 0.into(), bytes_free: bytes_free.into() })
    }

    fn maybe(&self, what: &str) -> Result<()> {
        if !self.random.lock().unwrap().random_bool(self.chance) {
            return Ok(());
        }
        self.injected.fetch_add(1, Relaxed);
        Err(object_store::Error::Generic { store: "Faulty", source: what.into() })
    }

    /// The call may be throttled, may time out, or may happen and still report failure.
    async fn around<T>(&self, call: impl Future<Output = Result<T>>) -> Result<T> {
        self.maybe("status code: 503 Slow Down")?;
        if let Err(timeout) = self.maybe("the request timed out") {
            tokio::time::sleep(Duration::from_millis(30)).await;
            return Err(timeout);
        }
        let result = call.await;
        self.maybe("the connection was reset before the reply")?;
        result
    }
}

#[derive(Debug)]
struct Faulty(Arc<dyn ObjectStore>, Arc<Faults>);

impl std::fmt::Display for Faulty {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Faulty")
    }
}

#[async_trait::async_trait]
impl ObjectStore for Faulty {
    async fn put_opts(
        &self,
        path: &Path,
        payload: PutPayload,
        options: PutOptions,
    ) -> Result<PutResult> {
        let size = payload.content_length() as i64;
        if self.1.bytes_free.fetch_sub(size, Relaxed) < size {
            let source = std::io::Error::from(ErrorKind::StorageFull).into();
            return Err(object_store::Error::Generic { store: "LocalFileSystem", source });
        }
        self.1.around(self.0.put_opts(path, payload, options)).await
    }

    async fn put_multipart_opts(
        &self,
        path: &Path,
        options: PutMultipartOptions,
    ) -> Result<Box<dyn MultipartUpload>> {
        self.1.around(self.0.put_multipart_opts(path, options)).await
    }

    async fn get_opts(&self, path: &Path, options: GetOptions) -> Result<GetResult> {
        self.1.around(self.0.get_opts(path, options)).await
    }

    fn delete_stream(
        &self,
        paths: BoxStream<'static, Result<Path>>,
    ) -> BoxStream<'static, Result<Path>> {
        let faults = self.1.clone();
        self.0.delete_stream(paths).map(move |result| faults.maybe("no reply").and(result)).boxed()
    }

    fn list(&self, prefix: Option<&Path>) -> BoxStream<'static, Result<ObjectMeta>> {
        match self.1.maybe("the listing broke off") {
            Ok(()) => self.0.list(prefix),
            Err(error) => self.0.list(prefix).take(2).chain(stream::iter([Err(error)])).boxed(),
        }
    }

    async fn list_with_delimiter(&self, prefix: Option<&Path>) -> Result<ListResult> {
        self.1.around(self.0.list_with_delimiter(prefix)).await
    }

    async fn copy_opts(&self, from: &Path, to: &Path, options: CopyOptions) -> Result<()> {
        self.1.around(self.0.copy_opts(from, to, options)).await
    }
}

/// What `tailrace run` does, with the faults in the way.
#[tokio::main(flavor = "multi_thread", worker_threads = 2)]
async fn run_through(faults: Arc<Faults>, folder: std::path::PathBuf) -> Result<(), String> {
    let (simd, patience) = (Level::best(), Duration::from_secs(120));
    let connect: Connect = Arc::new(move |location| {
        let store = Store::open(location, Access { instance_credentials: false, patience })?;
        Ok(store.wrapped(|inner| Arc::new(Faulty(inner, faults.clone()))))
    });
    let study = Study::parse("company.toml", company().as_bytes()).unwrap();
    let (seed, paths, source) = (study.seed, study.paths, company().into());
    let request = Request {
        study,
        source,
        seed,
        paths,
        shard_paths: Some(150),
        detail: None,
        may_grow: false,
    };
    let settings = Settings {
        listen: "127.0.0.1:0".into(),
        health_listen: None,
        metrics_listen: None,
        token: None,
        tls: Tls::default(),
        allow_no_token: false,
        lease_time: Duration::from_secs(30),
        has_remote_workers: false,
    };
    let server = Server::bind(settings).await.unwrap();
    let store = connect(&Location::Folder(folder)).unwrap();
    let run = tailrace_coordinator::plan(&store, &request, simd).await.unwrap();
    for _ in 0..3 {
        let worker = Worker::new(simd, 1, connect.clone(), CancellationToken::new()).unwrap();
        let link = Link::new(&server.address.to_string(), None, &Tls::default()).unwrap();
        tokio::spawn(async move { worker.serve(link, None, patience).await });
    }
    server.coordinate(&run, simd, Arc::new(drop)).await.map(drop).map_err(|error| error.to_string())
}

#[test]
fn errors_time_outs_and_writes_that_only_seem_to_fail_change_no_table() {
    let place = Place::new();
    let expected = place.reference("company.toml");
    for seed in 0..4 {
        let (faults, run) = (Faults::new(seed, 0.06, i64::MAX), seed.to_string());
        run_through(faults.clone(), place.path(&run)).unwrap();
        assert!(faults.injected.load(Relaxed) > 20);
        place.succeed(&format!("verify {run}"));
        place.assert_same_tables(&run, &expected);
    }
}

#[test]
fn a_full_disk_is_a_clear_error_and_the_run_can_go_on() {
    let place = Place::new();
    let error = run_through(Faults::new(0, 0.0, 1_500_000), place.path("run")).unwrap_err();
    assert!(
        error.contains("the disk is full; make room and give the same command again"),
        "{error}"
    );
    assert!((1..20).contains(&place.files("run/commits").len()));
    place.succeed("run company.toml --out run");
    place.assert_same_tables("run", &place.reference("company.toml"));
}
