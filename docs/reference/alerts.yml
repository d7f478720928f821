groups:
  - name: tenure
    rules:
      - alert: TenureWorkFailing
        expr: max(tenure_failing_work) > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Background work keeps failing, for all tenants or for one. /health/work says which, and the log why.
      - alert: TenureProjectionBehind
        expr: max by (projection) (tenure_projection_lag_events) > 1000
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: A projection is far behind the events.
      - alert: TenureConsumerBehind
        expr: sum by (group) (tenure_consumer_lag_records) > 10000
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: HR events or results wait to be read.
      - alert: TenureTimersLate
        expr: max(tenure_timer_lateness_seconds) > 60
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Access that should have ended has not.
      - alert: TenureQueueOld
        expr: max(tenure_delivery_queue_age_seconds) > 3600
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A connector has not applied a change for an hour.
      - alert: TenureOperationHeld
        expr: max(tenure_held_operations) > 0
        for: 4h
        labels:
          severity: warning
        annotations:
          summary: An operation waits for approval.
      - alert: TenureLeaverOverdue
        expr: max(tenure_overdue_offboardings) > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: A leaver's access was not verified as gone in time.
      - alert: TenureRemovalSlow
        expr: max(tenure_time_to_verified_seconds{quantile="0.9"}) > 3600
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: One leaver in ten takes over an hour to be verified.
