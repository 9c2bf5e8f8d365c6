"""The Helm chart, without a cluster. `test_containers.py` runs the commands that it renders."""

import pytest
from support import CHART, ROOT, call, helm_values, render

LEAST = {"image": "registry.example/tailrace:1", "out": "s3://bucket/run"}
MOST = LEAST | {
    "studyText": "format_version = 1\n",
    "studyFiles": {"paid.csv": "origin,lag,paid\n"},
    "runFlags": ["--paths=5000000"],
    "store": {"secret": "keys", "instanceCredentials": True},
    "env": {"AWS_REGION": "eu-west-1", "AWS_ALLOW_HTTP": False},
    "serviceAccount": {"annotations": {"eks.amazonaws.com/role-arn": "arn:role"}},
    "tls": {"coordinatorSecret": "server", "workerSecret": "client"},
    "podLabels": {"azure.workload.identity/use": True},
    "workers": {"count": 1000, "tolerations": [{"key": "spot", "operator": "Exists"}]},
    "deadlineSeconds": 2_000_000,
    "networkPolicy": {"metricsFrom": [{"namespaceSelector": {}}]},
}
SERVER_TLS = LEAST | {
    "study": "from:out",
    "tls": {"coordinatorSecret": "server"},
    "token": {"secret": "ours"},
}


@pytest.mark.parametrize("mode", ["coordinator", "indexed"])
@pytest.mark.parametrize("values", [LEAST, MOST, SERVER_TLS], ids=["least", "most", "server-tls"])
def test_it_lints_validates_and_keeps_the_rules_that_no_schema_checks(mode, values, tmp_path):
    values = values | {"mode": mode}
    call("helm", "lint", "--strict", CHART, *helm_values(values, tmp_path))
    objects = render(values, tmp_path)
    report = call("kubernetes-validate", "--strict", "-k", "1.33", tmp_path / "rendered.yaml")
    assert report.count("passed for resource") == len(objects), report

    jobs = [one["spec"] for (kind, _), one in objects.items() if kind == "Job"]
    assert len(jobs) == 2
    for job in jobs:
        pod = job["template"]["spec"]
        assert pod["restartPolicy"] == "Never"
        assert [rule["action"] for rule in job["podFailurePolicy"]["rules"]] == [
            "Ignore",
            "FailJob",
        ]
        assert ("backoffLimitPerIndex" in job) == (job.get("completionMode") == "Indexed")
        volumes = {volume["name"] for volume in pod.get("volumes", [])}
        containers = pod.get("initContainers", []) + pod["containers"]
        assert {m["name"] for one in containers for m in one.get("volumeMounts", [])} == volumes
    if mode == "coordinator":
        labels = objects["Job", "night-coordinator"]["spec"]["template"]["metadata"]["labels"]
        assert objects["Service", "night-coordinator"]["spec"]["selector"].items() <= labels.items()


@pytest.mark.parametrize(
    "values",
    [{"out": "s3://b/r"}, LEAST | {"out": "/a/folder"}, LEAST | {"workers": {"cuont": 3}}],
)
def test_wrong_values_are_refused(values, tmp_path):
    with pytest.raises(AssertionError, match="Error"):
        render(values, tmp_path)


def test_its_version_is_the_engines():
    version = (CHART / "Chart.yaml").read_text().split("appVersion: ")[1].split()[0]
    assert f'\nversion = "{version}"' in (ROOT / "Cargo.toml").read_text()
