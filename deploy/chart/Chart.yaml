apiVersion: v2
name: tollgate
description: API tokens for Envoy, with exact request limits, scopes and JSON field filtering
type: application
version: 0.3.0
appVersion: 0.3.0
kubeVersion: ">=1.27.0-0"
