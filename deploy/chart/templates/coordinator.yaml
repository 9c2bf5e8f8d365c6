{{- if eq .Values.mode "coordinator" }}
{{- if and .Values.tls.workerSecret (not .Values.tls.coordinatorSecret) }}
{{- fail "tls.workerSecret needs tls.coordinatorSecret" }}
{{- end }}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ .Release.Name }}-coordinator
  labels: {{- include "tailrace.labels" (list $ "coordinator") | nindent 4 }}
spec:
  backoffLimit: {{ int .Values.coordinator.retries }}
  {{- include "tailrace.job" . | nindent 2 }}
  template:
    {{- include "tailrace.pod" (list $ "coordinator" .Values.coordinator) | nindent 4 }}
      containers:
        - name: coordinator
          {{- include "tailrace.container" (list $ .Values.coordinator) | nindent 10 }}
          args:
            - coordinator
            {{- include "tailrace.run" . | nindent 12 }}
            - --listen=0.0.0.0:7700
            - --health-listen=0.0.0.0:7701
            - --metrics-listen=0.0.0.0:7702
            - --lease-seconds={{ int .Values.coordinator.leaseSeconds }}
            {{- if .Values.tls.coordinatorSecret }}
            - --tls-cert=/tls/tls.crt
            - --tls-key=/tls/tls.key
            {{- end }}
            {{- if .Values.tls.workerSecret }}
            - --tls-ca=/tls/ca.crt
            {{- end }}
          ports:
            - { name: grpc, containerPort: 7700 }
            - { name: health, containerPort: 7701 }
            - { name: metrics, containerPort: 7702 }
          # Probes cannot use TLS or a token, so they have a port of their own.
          livenessProbe:
            grpc: { port: 7701 }
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            grpc: { port: 7701, service: tailrace.v1.Coordinator }
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 10
          volumeMounts:
            - { name: study, mountPath: /study, readOnly: true }
            {{- if .Values.tls.coordinatorSecret }}
            - { name: tls, mountPath: /tls, readOnly: true }
            {{- end }}
      volumes:
        - name: study
          configMap: { name: {{ .Release.Name }}-study }
        {{- with .Values.tls.coordinatorSecret }}
        - name: tls
          secret: { secretName: {{ quote . }} }
        {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ .Release.Name }}-coordinator
  labels: {{- include "tailrace.labels" (list $ "coordinator") | nindent 4 }}
spec:
  selector: {{- include "tailrace.labels" (list $ "coordinator") | nindent 4 }}
  ports:
    - { name: grpc, port: 7700 }
    - { name: metrics, port: 7702 }
{{- end }}
