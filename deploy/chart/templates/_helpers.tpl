{{/* Takes (list $ COMPONENT), or (list $) for the whole release. */}}
{{- define "tailrace.labels" -}}
app.kubernetes.io/name: tailrace
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
{{- range rest . }}
app.kubernetes.io/component: {{ . }}
{{- end }}
{{- end }}

{{/* Kubernetes expands $(NAME) in arguments and variables; doubling the $ keeps text as text. */}}
{{- define "tailrace.literal" -}}
{{ toString . | replace "$" "$$" | quote }}
{{- end }}

{{- define "tailrace.out" -}}
{{ required "set `out` to the run's place in a bucket" .Values.out }}
{{- end }}

{{/* The arguments that define the run. */}}
{{- define "tailrace.run" -}}
- {{ include "tailrace.literal" (ternary .Values.study "/study/study.toml" (empty .Values.studyText)) }}
- {{ include "tailrace.literal" (print "--out=" (include "tailrace.out" .)) }}
{{- range .Values.runFlags }}
- {{ include "tailrace.literal" . }}
{{- end }}
{{- end }}

{{/*
The first rule that matches wins. An evicted pod costs no retry, whatever it exits with.
Status 2 is bad input, which no retry mends.
*/}}
{{- define "tailrace.job" -}}
activeDeadlineSeconds: {{ int64 .Values.deadlineSeconds }}
podFailurePolicy:
  rules:
    - action: Ignore
      onPodConditions:
        - type: DisruptionTarget
          status: "True"
    - action: FailJob
      onExitCodes:
        operator: In
        values: [2]
{{- end }}

{{/* Takes (list $ COMPONENT VALUES): a pod's metadata, and its spec up to the containers. */}}
{{- define "tailrace.pod" -}}
{{- $ := first . }}
{{- $own := last . -}}
metadata:
  labels:
    {{- include "tailrace.labels" (initial .) | nindent 4 }}
    {{- range $name, $value := $.Values.podLabels }}
    {{ $name }}: {{ toString $value | quote }}
    {{- end }}
spec:
  restartPolicy: Never
  terminationGracePeriodSeconds: 30
  serviceAccountName: {{ $.Values.serviceAccount.name | default $.Release.Name | quote }}
  automountServiceAccountToken: false
  enableServiceLinks: false
  imagePullSecrets: {{ toJson $.Values.imagePullSecrets }}
  nodeSelector: {{ toJson $own.nodeSelector }}
  tolerations: {{ toJson $own.tolerations }}
  securityContext:
    runAsNonRoot: true
    runAsUser: 65532
    runAsGroup: 65532
    seccompProfile:
      type: RuntimeDefault
{{- end }}

{{/* Takes (list $ VALUES): what every container has. */}}
{{- define "tailrace.container" -}}
{{- $ := first . -}}
image: {{ required "set `image` to the image that you built" $.Values.image | quote }}
resources: {{ toJson (last .).resources }}
terminationMessagePolicy: FallbackToLogsOnError
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
{{- with $.Values.store.secret }}
envFrom:
  - secretRef:
      name: {{ quote . }}
{{- end }}
env:
  - name: TAILRACE_LOG_FORMAT
    value: json
  - name: TAILRACE_INSTANCE_CREDENTIALS
    value: {{ quote $.Values.store.instanceCredentials }}
  {{- if eq $.Values.mode "coordinator" }}
  - name: TAILRACE_TOKEN
    valueFrom:
      secretKeyRef:
        name: {{ $.Values.token.secret | default (print $.Release.Name "-token") | quote }}
        key: token
  {{- end }}
  {{- range $name, $value := $.Values.env }}
  - name: {{ quote $name }}
    value: {{ include "tailrace.literal" $value }}
  {{- end }}
{{- end }}

{{/*
Takes (list $ VALUES). Planning is safe to repeat, and every pod does it first, so that none can
start on an older run at the same place before it has been refused or raised.
*/}}
{{- define "tailrace.plan" -}}
- name: plan
  {{- include "tailrace.container" . | nindent 2 }}
  args:
    - plan
    {{- include "tailrace.run" (first .) | nindent 4 }}
  volumeMounts:
    - { name: study, mountPath: /study, readOnly: true }
{{- end }}
