apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-deployment
spec:
  template:
    spec:
      containers:
        - name: tenure
          ports:
            - { name: metrics, containerPort: 9464 }
          # The port opens only after the migrations, which may be long.
          startupProbe:
            httpGet: { path: /health/live, port: metrics }
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: { path: /health/live, port: metrics }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /health/ready, port: metrics }
            timeoutSeconds: 5
