{{- if and (eq .Values.mode "coordinator") (not .Values.token.secret) }}
{{- $name := print .Release.Name "-token" }}
apiVersion: v1
kind: Secret
metadata:
  name: {{ $name }}
  labels: {{- include "tailrace.labels" (list $) | nindent 4 }}
data:
  # An upgrade keeps the token that the running pods have.
  token: {{ lookup "v1" "Secret" .Release.Namespace $name | dig "data" "token" (randAlphaNum 40 | b64enc) }}
{{- end }}
