{{- $leased := eq .Values.mode "coordinator" }}
{{- $tls := and $leased .Values.tls.coordinatorSecret }}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ .Release.Name }}-workers
  labels: {{- include "tailrace.labels" (list $ "worker") | nindent 4 }}
spec:
  completionMode: Indexed
  completions: {{ int .Values.workers.count }}
  parallelism: {{ int .Values.workers.count }}
  backoffLimitPerIndex: {{ int .Values.workers.retries }}
  {{- include "tailrace.job" . | nindent 2 }}
  template:
    {{- include "tailrace.pod" (list $ "worker" .Values.workers) | nindent 4 }}
      initContainers:
        {{- include "tailrace.plan" (list $ .Values.workers) | nindent 8 }}
      containers:
        - name: worker
          {{- include "tailrace.container" (list $ .Values.workers) | nindent 10 }}
          args:
            - worker
            - {{ include "tailrace.literal" (print "--run=" (include "tailrace.out" .)) }}
            {{- if $leased }}
            - --coordinator={{ if $tls }}https{{ else }}http{{ end }}://{{ .Release.Name }}-coordinator:7700
            {{- else }}
            - --of={{ int .Values.workers.count }}
            {{- end }}
            {{- if $tls }}
            - --tls-ca=/tls/ca.crt
            {{- if .Values.tls.workerSecret }}
            - --tls-cert=/tls/tls.crt
            - --tls-key=/tls/tls.key
            {{- end }}
          volumeMounts:
            - { name: tls, mountPath: /tls, readOnly: true }
            {{- end }}
      volumes:
        - name: study
          configMap: { name: {{ .Release.Name }}-study }
        {{- if $tls }}
        - name: tls
          secret:
            secretName: {{ .Values.tls.workerSecret | default .Values.tls.coordinatorSecret | quote }}
            {{- if not .Values.tls.workerSecret }}
            # The coordinator's key stays out of the workers' pods.
            items: [{ key: ca.crt, path: ca.crt }]
            {{- end }}
        {{- end }}
