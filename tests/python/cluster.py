"""Docker containers on an internal network of their own, with SeaweedFS as the S3 server.

The tests reach a container only from inside its network namespace, on loopback.
"""

import base64
import json
import os
import shutil
import subprocess
import sys
import time
import uuid

from support import call

KEYS = {"AWS_ACCESS_KEY_ID": "writer", "AWS_SECRET_ACCESS_KEY": "writer-secret"}
READER_KEYS = {"AWS_ACCESS_KEY_ID": "reader", "AWS_SECRET_ACCESS_KEY": "reader-secret"}
ENDPOINT = {"AWS_ENDPOINT": "http://store:8333", "AWS_ALLOW_HTTP": "true"}
# SeaweedFS needs no library, but it is started by the system's loader, which the image lacks.
LOADER = "/lib64/ld-linux-x86-64.so.2"

# Copies a folder out of SeaweedFS's own file server.
DOWNLOAD = """
import json, pathlib, sys, urllib.error, urllib.request as web
opener = web.build_opener(web.ProxyHandler({}))
def get(path, **headers):
    return opener.open(web.Request("http://127.0.0.1:8888" + path, headers=headers), timeout=60)
def entries(path):
    try:
        return json.load(get(path + "/?limit=10000", Accept="application/json"))["Entries"] or []
    except urllib.error.HTTPError as error:
        if error.code != 404:  # The server sweeps away folders that have become empty.
            raise
        return []
def copy(path, to):
    to.mkdir(parents=True)
    for entry in entries(path):
        name = entry["FullPath"].rsplit("/")[-1]
        if entry["Mode"] >> 31:
            copy(entry["FullPath"], to / name)
        else:
            (to / name).write_bytes(get(entry["FullPath"]).read())
copy(sys.argv[1], pathlib.Path(sys.argv[2]))
"""
GET = """
import sys, urllib.request as web
print(web.build_opener(web.ProxyHandler({})).open(sys.argv[1], timeout=5).read().decode())
"""


def eventually(what, probe, seconds=240):
    deadline = time.monotonic() + seconds
    while not probe():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)


class Cluster:
    def __init__(self, folder):
        self.folder, self.containers = folder, []
        self.name = f"tailrace-test-{uuid.uuid4().hex[:8]}"
        self.image = os.environ["TAILRACE_IMAGE"]
        call("docker", "network", "create", "--internal", self.name)

    def close(self):
        for container in self.containers:
            print(container[:12], self.log(container)[-3000:])
            subprocess.run(["docker", "rm", "--force", "--volumes", container], capture_output=True)
        call("docker", "network", "rm", self.name)

    def start(self, arguments, environment=None, options=(), image=None):
        variables = [f"--env={name}={value}" for name, value in (environment or {}).items()]
        command = ["docker", "run", "--detach", f"--network={self.name}", *variables, *options]
        self.containers.append(call(*command, image or self.image, *arguments).strip())
        return self.containers[-1]

    def log(self, container):
        done = subprocess.run(["docker", "logs", container], capture_output=True, text=True)
        return done.stdout + done.stderr

    def wait(self, container):
        return int(call("docker", "wait", container))

    def inside(self, container, script, *arguments):
        pid = call("docker", "inspect", "--format={{.State.Pid}}", container).strip()
        enter = ["nsenter", f"--net=/proc/{pid}/ns/net"]
        return call(*enter, sys.executable, "-c", script, *arguments)

    def metric(self, coordinator, name):
        """0 while the coordinator is not serving yet."""
        try:
            page = self.inside(coordinator, GET, "http://127.0.0.1:7702/metrics")
        except AssertionError:
            return 0
        figures = dict(line.split() for line in page.splitlines() if line.startswith("tailrace"))
        return int(figures.get(f"tailrace_{name}", 0))

    def start_store(self):
        def identity(keys, actions):
            name, secret = keys.values()
            credentials = [{"accessKey": name, "secretKey": secret}]
            return {"name": name, "credentials": credentials, "actions": actions}

        shared = self.folder / "store"
        (shared / "data").mkdir(parents=True)
        everything = ["Admin", "Read", "Write", "List"]
        identities = [identity(KEYS, everything), identity(READER_KEYS, ["Read", "List"])]
        (shared / "s3.json").write_text(json.dumps({"identities": identities}))
        options = [
            "--network-alias=store",
            "--user=0",
            "--tmpfs=/tmp",
            "--entrypoint=/weed",
            f"--volume={shutil.which('weed')}:/weed:ro",
            f"--volume={os.path.realpath(LOADER)}:{LOADER}:ro",
            f"--volume={shared}:/store",
        ]
        arguments = "server -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false".split()
        arguments += "-dir=/store/data -master.volumeSizeLimitMB=256 -volume.max=40".split()
        arguments += "-s3 -s3.ip.bind=0.0.0.0 -s3.config=/store/s3.json".split()
        self.store = self.start(arguments, options=options)
        shell = ["docker", "exec", "-i", self.store, "/weed", "shell", "-master=127.0.0.1:9333"]
        eventually("the store", lambda: "Start Seaweed S3 API Server" in self.log(self.store))
        call(*shell, input="s3.bucket.create -name runs\n")
        first = "plan example:large-claims --out=s3://runs/first --store-patience=120".split()
        assert self.wait(self.start(first, KEYS | ENDPOINT)) == 0

    def download(self, run, to):
        self.inside(self.store, DOWNLOAD, f"/buckets/runs/{run}", to)


class Release:
    """Starts the chart's containers as a kubelet would, from what the chart rendered."""

    def __init__(self, cluster, objects, secrets):
        self.cluster, self.objects, self.data = cluster, objects, dict(secrets)
        for (kind, name), one in objects.items():
            if kind in ("Secret", "ConfigMap"):
                encoded = one.get("data") or one["binaryData"]
                self.data[name] = {k: base64.b64decode(v).decode() for k, v in encoded.items()}

    def start(self, job, index=0):
        """Runs the pod's init containers to their end, and returns its main container."""
        pod = self.objects["Job", job]["spec"]["template"]["spec"]
        for container in pod.get("initContainers", []):
            assert self.cluster.wait(self.container(job, pod, container, index)) == 0
        (main,) = pod["containers"]
        return self.container(job, pod, main, index)

    def container(self, job, pod, spec, index):
        environment = {"JOB_COMPLETION_INDEX": index}
        for source in spec.get("envFrom", []):
            environment |= self.data[source["secretRef"]["name"]]
        for variable in spec["env"]:
            source = variable.get("valueFrom", {}).get("secretKeyRef")
            value = self.data[source["name"]][source["key"]] if source else variable["value"]
            environment[variable["name"]] = value
        limits = spec["resources"]["limits"]
        options = [
            "--read-only",
            "--cap-drop=ALL",
            f"--user={pod['securityContext']['runAsUser']}",
            f"--cpus={limits['cpu']}",
            f"--memory={limits['memory'].replace('i', '')}",
        ]
        if ("Service", job) in self.objects:
            options.append(f"--network-alias={job}")
        for mount in spec.get("volumeMounts", []):
            (volume,) = (one for one in pod["volumes"] if one["name"] == mount["name"])
            name = (
                volume["secret"]["secretName"]
                if "secret" in volume
                else volume["configMap"]["name"]
            )
            folder = self.cluster.folder / uuid.uuid4().hex
            folder.mkdir(mode=0o755)
            for key, text in self.data[name].items():
                (folder / key).write_text(text)
            options.append(f"--volume={folder}:{mount['mountPath']}:ro")
        return self.cluster.start(spec["args"], environment, options, spec["image"])
