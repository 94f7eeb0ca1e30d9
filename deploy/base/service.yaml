# Generated from deploy/chart. CONTRIBUTING.md says how.
apiVersion: v1
kind: Service
metadata:
  name: tollgate
  labels: { app.kubernetes.io/name: tollgate }
spec:
  selector: { app.kubernetes.io/name: tollgate }
  ports:
    - { name: authz, port: 9001, targetPort: authz, appProtocol: grpc }
    - { name: rewrite, port: 9002, targetPort: rewrite, appProtocol: grpc }
    - { name: admin, port: 9003, targetPort: admin, appProtocol: http }
    - { name: metrics, port: 9004, targetPort: metrics, appProtocol: http }
