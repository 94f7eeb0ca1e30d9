apiVersion: 1
datasources:
  - name: Prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true
    # Grafana sizes its rate windows by the scrape interval.
    jsonData: { timeInterval: 5s }
