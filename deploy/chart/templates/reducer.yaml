{{- if eq .Values.mode "indexed" }}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ .Release.Name }}-reducer
  labels: {{- include "tailrace.labels" (list $ "reducer") | nindent 4 }}
spec:
  backoffLimit: {{ int .Values.coordinator.retries }}
  {{- include "tailrace.job" . | nindent 2 }}
  template:
    {{- include "tailrace.pod" (list $ "reducer" .Values.coordinator) | nindent 4 }}
      initContainers:
        {{- include "tailrace.plan" (list $ .Values.coordinator) | nindent 8 }}
      containers:
        - name: reduce
          {{- include "tailrace.container" (list $ .Values.coordinator) | nindent 10 }}
          args:
            - reduce
            - {{ include "tailrace.literal" (include "tailrace.out" .) }}
            - --wait={{ int64 .Values.deadlineSeconds }}
      volumes:
        - name: study
          configMap: { name: {{ .Release.Name }}-study }
{{- end }}
