"""The image as a cluster of containers, running the chart's commands against a real S3 server."""

import json
import os
import re
import time

import pytest
from cluster import ENDPOINT, KEYS, READER_KEYS, Cluster, Release, eventually
from support import ROOT, call, render, tailrace

LIMITS = {"resources": {"limits": {"cpu": "1", "memory": "512Mi"}}}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start_store()
        yield cluster
    finally:
        cluster.close()


def release(cluster, folder, values, secrets, *flags):
    common = {
        "image": cluster.image,
        "store": {"secret": "keys"},
        "env": ENDPOINT,
        "workers": {"count": 3} | LIMITS,
        "coordinator": {"leaseSeconds": 4} | LIMITS,
    }
    return Release(cluster, render(common | values, folder, *flags), secrets | {"keys": KEYS})


def table_files(run):
    files = {file.relative_to(run): file.read_bytes() for file in run.glob("tables/*/*")}
    assert len(files) > 3
    return files


def assert_same_as_local(run, folder, study, flags):
    """With the same shard size, even the files are the same bytes."""
    tailrace("run", study, *flags, "--out", folder / "local")
    ours, local = table_files(run), table_files(folder / "local")
    assert ours.keys() == local.keys()
    assert [name for name in local if ours[name] != local[name]] == []


def certificates(folder):
    """Secrets for mutual TLS, under an authority made here."""

    def make(name, *more):
        new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2".split()
        files = ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
        call(*new, "-subj", f"/CN={name}", *files, *more, cwd=folder)
        names = {"tls.crt": f"{name}.crt", "tls.key": f"{name}.key", "ca.crt": "ca.crt"}
        return {key: (folder / file).read_text() for key, file in names.items()}

    make("ca")
    signed = ["-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
    return {
        name: make(name, *signed, "-addext", f"subjectAltName=DNS:{host}")
        for name, host in [("server", "night-coordinator"), ("client", "worker")]
    }


def test_a_run_survives_a_killed_worker_a_partition_a_restart_and_an_outage(cluster, tmp_path):
    flags, study = ["--paths=200000", "--shard-paths=1000"], tmp_path / "dfaic.toml"
    company = (ROOT / "examples/dfaic.toml").read_text().split("# ---- The capital questions")[0]
    study.write_text(re.sub(r"(?m)^(market\.|factors|\[entity.formulas|rbc =).*", "", company))
    values = {
        "out": "s3://runs/stormy",
        "runFlags": flags,
        "tls": {"coordinatorSecret": "server", "workerSecret": "client"},
        # The slowest vector level leaves time for the faults, and the short time-out lets the
        # pause break requests instead of only delaying them.
        "env": ENDPOINT | {"TAILRACE_SIMD": "portable", "AWS_TIMEOUT": "3s"},
    }
    night = release(
        cluster, tmp_path, values, certificates(tmp_path), f"--set-file=studyText={study}"
    )
    workers = [night.start("night-workers", index) for index in range(3)]
    coordinator = night.start("night-coordinator")

    def after(shards):
        eventually(f"{shards} shards", lambda: cluster.metric(coordinator, "shards_done") >= shards)
        assert cluster.metric(coordinator, "shards_done") < 200

    after(10)
    eventually("three workers", lambda: cluster.metric(coordinator, "workers") == 3)
    call("docker", "kill", workers[0])
    call("docker", "network", "disconnect", cluster.name, workers[1])
    eventually("two workers to go", lambda: cluster.metric(coordinator, "workers") == 1)
    workers[0] = night.start("night-workers", 0)
    call("docker", "network", "connect", cluster.name, workers[1])

    after(60)
    call("docker", "kill", coordinator)
    coordinator = night.start("night-coordinator")
    after(100)
    call("docker", "pause", cluster.store)
    time.sleep(15)
    call("docker", "unpause", cluster.store)

    assert [cluster.wait(one) for one in [coordinator, *workers]] == [0, 0, 0, 0]
    logs = [[json.loads(line) for line in cluster.log(one).splitlines()] for one in workers]
    assert all(log[0]["threads"] == 1 for log in logs), "threads follow the CPU limit"
    assert any("will try again" in entry["message"] for log in logs for entry in log)
    assert not any("secret" in cluster.log(one) for one in [coordinator, *workers])
    assert "Allocation of tce" in cluster.log(coordinator)
    assert cluster.wait(cluster.start(["verify", values["out"]], KEYS | ENDPOINT)) == 0
    cluster.download("stormy", tmp_path / "run")
    assert_same_as_local(tmp_path / "run", tmp_path, study, flags)


def test_the_indexed_mode_needs_no_coordinator(cluster, tmp_path):
    study, flags = ROOT / "tests/data/everything.toml", ["--shard-paths=400", "--detail=full"]
    values = {"mode": "indexed", "out": "s3://runs/indexed", "runFlags": flags}
    night = release(cluster, tmp_path, values, {}, f"--set-file=studyText={study}")
    pods = [night.start("night-reducer"), *(night.start("night-workers", i) for i in range(3))]
    assert [cluster.wait(pod) for pod in pods] == [0, 0, 0, 0]
    cluster.download("indexed", tmp_path / "run")
    assert_same_as_local(tmp_path / "run", tmp_path, study, flags)


@pytest.mark.parametrize(
    ("keys", "command"),
    [
        (READER_KEYS, "run example:abc --out=s3://runs/refused"),
        (READER_KEYS, "run example:large-claims --out=s3://runs/first"),
        (READER_KEYS, "worker --run=s3://runs/first --index=0 --of=1"),
        (KEYS | {"AWS_SECRET_ACCESS_KEY": "wrong"}, "run example:abc --out=s3://runs/refused"),
    ],
)
def test_keys_that_cannot_write_are_found_before_any_shard(cluster, keys, command):
    container = cluster.start(command.split(), keys | ENDPOINT)
    assert cluster.wait(container) == 1
    log = cluster.log(container)
    assert "403" in log and "parquet" not in log and "will try again" not in log


def test_a_really_full_disk_is_a_clear_error(cluster):
    arguments = ["run", "example:abc", "--out=/small/run"]
    container = cluster.start(arguments, options=["--tmpfs=/small:size=40m,mode=1777"])
    assert cluster.wait(container) == 1
    assert "the disk is full; make room" in cluster.log(container)


def test_the_image_runs_as_nobody_and_has_ca_roots(cluster, tmp_path):
    assert call("docker", "inspect", "--format={{.Config.User}}", cluster.image) == "65532:65532\n"
    call("docker", "cp", f"{cluster.store}:/etc/ssl/certs/ca-certificates.crt", tmp_path)
    assert "BEGIN CERTIFICATE" in (tmp_path / "ca-certificates.crt").read_text()


def test_the_compose_file_runs_a_study(cluster, tmp_path):
    tailrace("init", tmp_path)
    environment = os.environ | {
        "TAILRACE_FOLDER": str(tmp_path),
        "TAILRACE_STUDY": "study.toml",
        "TAILRACE_TOKEN": "for-this-test",
        "TAILRACE_USER": f"{os.getuid()}:{os.getgid()}",
    }
    compose = ["docker-compose", "-f", ROOT / "deploy/compose.yaml", "-p", cluster.name]
    try:
        log = call(*compose, "up", "--no-color", env=environment)
    finally:
        call(*compose, "down", env=environment)
    assert log.count("exited with code 0") == 4, log
    assert_same_as_local(tmp_path / "run", tmp_path, tmp_path / "study.toml", [])
