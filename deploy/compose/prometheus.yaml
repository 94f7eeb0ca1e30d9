global:
  scrape_interval: 5s
  evaluation_interval: 15s
rule_files: [alerts.yaml]
scrape_configs:
  # The dashboard and the alerts look for this job name.
  - job_name: tollgate
    static_configs:
      - targets: ["authz:9004", "rewrite:9004"]
