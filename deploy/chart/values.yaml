# `coordinator` leases shards, so workers can come and go. `indexed` has no coordinator: each
# worker computes a fixed share.
mode: coordinator

# Required: the image that you built from deploy/Dockerfile, with its tag.
image: ""
imagePullSecrets: []

# A built-in study, or from:out after `tailrace plan`. For a small one of your own, use:
# --set-file studyText=study.toml
study: example:dfaic
studyText: ""
# The text files that it reads: --set-file 'studyFiles.paid\.csv=paid.csv'
studyFiles: {}
# Required: where the run goes, as s3://, gs:// or az://.
out: ""
# More flags for the run, such as [--paths=5000000, --detail=summary]. With a coordinator,
# --optimize runs the optimiser.
runFlags: []

store:
  # An existing Secret whose keys become variables, such as AWS_ACCESS_KEY_ID.
  secret: ""
  # Use the pod's own cloud identity instead. See serviceAccount.
  instanceCredentials: false

# Variables that are not secret, such as AWS_REGION.
env: {}

serviceAccount:
  # An existing account. Otherwise one is made for this release.
  name: ""
  # For workload identity, such as eks.amazonaws.com/role-arn.
  annotations: {}

token:
  # An existing Secret with the key `token`. Otherwise a random token is made.
  secret: ""

tls:
  # Existing Secrets with tls.crt, tls.key and ca.crt. The coordinator's certificate must name
  # RELEASE-coordinator. With a worker's Secret too, TLS is mutual.
  coordinatorSecret: ""
  workerSecret: ""

# Threads follow each container's CPU limit.
workers:
  count: 8
  # Failures of one worker, apart from evictions, before it is given up.
  retries: 6
  resources:
    requests: { cpu: "2", memory: 512Mi }
    limits: { cpu: "2", memory: 1Gi }
  nodeSelector: {}
  tolerations: []

# The pod that plans and reduces, in either mode.
coordinator:
  retries: 3
  leaseSeconds: 30
  resources:
    requests: { cpu: "2", memory: 1Gi }
    limits: { cpu: "4", memory: 2Gi }
  nodeSelector: {}
  tolerations: []

# The Jobs end after this long, finished or not. The same release goes on where they stopped.
deadlineSeconds: 86400
podLabels: {}

networkPolicy:
  enabled: true
  # Who may read the metrics, as NetworkPolicy peers. Empty lets nobody.
  metricsFrom: []
