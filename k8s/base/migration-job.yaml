apiVersion: batch/v1
kind: Job
metadata:
  name: tenure-migrate
spec:
  backoffLimit: 4
  # A job cannot be changed, so it has to be gone before the next release is applied.
  ttlSecondsAfterFinished: 300
  template:
    metadata:
      labels: { app.kubernetes.io/component: migrate }
    spec:
      restartPolicy: Never
      containers:
        - name: tenure
          args: [migrate]
