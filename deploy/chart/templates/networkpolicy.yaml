{{- if .Values.networkPolicy.enabled }}
# Only this release's workers reach the coordinator, and nothing reaches a worker. Outgoing traffic
# is not limited, since a bucket's addresses cannot be known here.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ .Release.Name | quote }}
  labels: {{- include "tailrace.labels" (list $) | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "tailrace.labels" (list $) | nindent 6 }}
  policyTypes: [Ingress]
  {{- if eq .Values.mode "coordinator" }}
  ingress:
    - ports: [{ port: 7700 }]
      from:
        - podSelector:
            matchLabels: {{- include "tailrace.labels" (list $ "worker") | nindent 14 }}
    {{- with .Values.networkPolicy.metricsFrom }}
    - ports: [{ port: 7702 }]
      from: {{ toJson . }}
    {{- end }}
  {{- end }}
{{- end }}
