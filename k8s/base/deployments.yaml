# What sets each service apart. What they share is in patches/.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tenure-gateway
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: gateway }
  template:
    metadata:
      labels: { app.kubernetes.io/component: gateway }
    spec:
      containers:
        - name: tenure
          args: [serve, gateway]
          ports:
            - { name: http, containerPort: 3000 }
          env:
            - name: TENURE_BOOTSTRAP_TOKEN
              valueFrom:
                secretKeyRef: { name: tenure, key: bootstrap-token }
          # Requests keep coming until every node has heard that the pod is going.
          lifecycle:
            preStop:
              exec: { command: [sleep, '5'] }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tenure-policies
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: policies }
  template:
    metadata:
      labels: { app.kubernetes.io/component: policies }
    spec:
      containers:
        - name: tenure
          args: [serve, policies]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tenure-lifecycle
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: lifecycle }
  template:
    metadata:
      labels: { app.kubernetes.io/component: lifecycle }
    spec:
      containers:
        - name: tenure
          args: [serve, lifecycle]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tenure-provisioning
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: provisioning }
  template:
    metadata:
      labels: { app.kubernetes.io/component: provisioning }
    spec:
      containers:
        - name: tenure
          args: [serve, provisioning]
          env:
            - name: TENURE_SMTP_URL
              valueFrom:
                secretKeyRef: { name: tenure, key: smtp-url, optional: true }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tenure-snapshots
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: snapshots }
  template:
    metadata:
      labels: { app.kubernetes.io/component: snapshots }
    spec:
      containers:
        - name: tenure
          args: [serve, snapshots]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tenure-scheduling
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: scheduling }
  template:
    metadata:
      labels: { app.kubernetes.io/component: scheduling }
    spec:
      containers:
        - name: tenure
          args: [serve, scheduling]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tenure-governance
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: governance }
  template:
    metadata:
      labels: { app.kubernetes.io/component: governance }
    spec:
      containers:
        - name: tenure
          args: [serve, governance]
