# For: linecast receive --prometheus 127.0.0.1:9480
global:
  # Keep this at or above the subscriptions' period, or rates will jump.
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: linecast
    static_configs:
      - targets: ["127.0.0.1:9480"]
