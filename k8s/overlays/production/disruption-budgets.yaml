apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tenure-gateway
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: tenure, app.kubernetes.io/component: gateway }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tenure-policies
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: tenure, app.kubernetes.io/component: policies }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tenure-lifecycle
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: tenure, app.kubernetes.io/component: lifecycle }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tenure-provisioning
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: tenure, app.kubernetes.io/component: provisioning }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tenure-snapshots
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: tenure, app.kubernetes.io/component: snapshots }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tenure-scheduling
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: tenure, app.kubernetes.io/component: scheduling }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tenure-governance
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: tenure, app.kubernetes.io/component: governance }
