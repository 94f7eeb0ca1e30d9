# What Tollgate needs both as a Deployment of its own and inside the API's pod.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [service-monitor.yaml]
configMapGenerator:
  # Its name gets a hash of its content, so that a new setting restarts the pods.
  - name: tollgate
    envs: [settings.env]
