apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

namespace: tenure

resources:
  - ../../base
  - autoscalers.yaml
  - disruption-budgets.yaml

images:
  - { name: tenure, newName: registry.example.com/tenure, newTag: 0.1.0 }

configMapGenerator:
  - name: tenure
    behavior: merge
    literals:
      - TENURE_PUBLIC_URL=https://tenure.example.com
      - TENURE_TRUSTED_PROXIES=192.0.2.0/24
      - TENURE_MAIL_FROM=tenure@example.com
      - TENURE_KAFKA_BROKERS=kafka.example.com:9093
      - TENURE_KAFKA_TLS=true
      - TENURE_KAFKA_CA_FILE=/etc/tenure/ca/kafka.pem
      - TENURE_KAFKA_SASL_MECHANISM=scram-sha-512
      - TENURE_KAFKA_USERNAME=tenure
      - TENURE_LOG_LEVEL=info

# The gateway's and lifecycle's are left to their autoscalers.
replicas:
  - { name: tenure-policies, count: 2 }
  - { name: tenure-provisioning, count: 2 }
  - { name: tenure-snapshots, count: 2 }
  - { name: tenure-scheduling, count: 2 }
  - { name: tenure-governance, count: 2 }

patches:
  - path: patches/credentials.yaml
    target: { kind: Deployment|Job }
  - path: patches/spread.yaml
    target: { kind: Deployment }
