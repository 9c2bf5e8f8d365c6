apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}-study
  labels: {{- include "tailrace.labels" (list $) | nindent 4 }}
# As bytes, since a run is tied to the hash of its study's file.
binaryData:
  study.toml: {{ b64enc .Values.studyText | quote }}
  {{- range $name, $text := .Values.studyFiles }}
  {{ quote $name }}: {{ b64enc $text | quote }}
  {{- end }}
