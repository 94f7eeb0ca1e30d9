# The sample catalogue, which the overlays protect until you put your own API in its place.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml, service.yaml]
