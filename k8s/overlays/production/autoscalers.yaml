apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: tenure-gateway
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: tenure-gateway }
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: AverageValue, averageValue: 600m }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: tenure-lifecycle
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: tenure-lifecycle }
  minReplicas: 2
  # Replicas beyond TENURE_KAFKA_PARTITIONS would get no requests.
  maxReplicas: 3
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: AverageValue, averageValue: 600m }
