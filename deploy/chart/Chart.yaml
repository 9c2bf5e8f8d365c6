apiVersion: v2
name: tailrace
description: One Tailrace run, as Kubernetes Jobs
type: application
version: 0.4.0
appVersion: 0.4.0
# For podFailurePolicy and backoffLimitPerIndex.
kubeVersion: ">=1.33.0-0"
