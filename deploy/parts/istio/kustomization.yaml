# What both Istio overlays share. Each of them says where the three tollgate_* clusters lead.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [envoy-filter.yaml, require-check.yaml]
patches:
  - path: api-pod.yaml
# The API's port is written once, on its container.
replacements:
  - source:
      { kind: Deployment, name: api, fieldPath: "spec.template.spec.containers.0.ports.[name=http].containerPort" }
    targets:
      - select: { kind: EnvoyFilter }
        fieldPaths:
          - spec.configPatches.0.match.listener.filterChain.destinationPort
          - spec.configPatches.1.match.listener.filterChain.destinationPort
          - spec.configPatches.2.match.routeConfiguration.portNumber
          - spec.configPatches.3.match.listener.filterChain.destinationPort
      - select: { kind: AuthorizationPolicy, name: tollgate-require-check }
        fieldPaths: [spec.rules.0.to.0.operation.ports.0]
