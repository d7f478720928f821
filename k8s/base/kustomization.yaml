apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

labels:
  - pairs: { app.kubernetes.io/name: tenure }
    includeSelectors: true

resources:
  - deployments.yaml
  - migration-job.yaml
  - gateway-service.yaml
  - network-policies.yaml

configMapGenerator:
  - name: tenure
    literals:
      - TENURE_KAFKA_BROKERS=kafka:9092

patches:
  - path: patches/pod.yaml
    target: { kind: Deployment|Job }
  - path: patches/probes.yaml
    target: { kind: Deployment }
