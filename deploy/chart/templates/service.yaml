apiVersion: v1
kind: Service
metadata:
  name: {{ include "tollgate.name" . }}
  labels: {{ include "tollgate.selector" . }}
spec:
  selector: {{ include "tollgate.selector" . }}
  ports:
    - { name: authz, port: 9001, targetPort: authz, appProtocol: grpc }
    - { name: rewrite, port: 9002, targetPort: rewrite, appProtocol: grpc }
    - { name: admin, port: 9003, targetPort: admin, appProtocol: http }
    - { name: metrics, port: 9004, targetPort: metrics, appProtocol: http }
