apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: tollgate
spec:
  # Names the job "tollgate", as the dashboard and the alerts expect, whatever the Service is called.
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels: { app.kubernetes.io/name: tollgate }
  endpoints:
    - { port: metrics, interval: 15s }
