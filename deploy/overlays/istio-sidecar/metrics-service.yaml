# Only for the ServiceMonitor to find the pods by.
apiVersion: v1
kind: Service
metadata:
  name: tollgate-metrics
  labels: { app.kubernetes.io/name: tollgate }
spec:
  selector: { tollgate/proxy: "true" }
  ports:
    - { name: metrics, port: 9004, targetPort: 9004, appProtocol: http }
