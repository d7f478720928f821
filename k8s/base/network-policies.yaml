# The services talk through Kafka and Postgres alone, so none of them needs to reach another.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tenure
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: tenure }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { tenure/metrics-access: 'true' }
      ports:
        - { port: metrics }
  egress:
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53 }
        - { port: 5432 } # Postgres
        - { port: 9092, endPort: 9096 } # Kafka
        - { port: 2113 } # EventStoreDB
        - { port: 4318 } # OpenTelemetry
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tenure-api
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/component: gateway }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { tenure/api-access: 'true' }
      ports:
        - { port: http }
---
# Targets, directories, identity providers, mail servers and audit sinks may be anywhere, but not at a cloud's metadata address.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tenure-outbound
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: tenure }
    matchExpressions:
      - { key: app.kubernetes.io/component, operator: In, values: [gateway, provisioning, snapshots] }
  policyTypes: [Egress]
  egress:
    - to:
        - ipBlock: { cidr: 0.0.0.0/0, except: [169.254.0.0/16] }
        - ipBlock: { cidr: '2000::/3' }
        - namespaceSelector: {}
