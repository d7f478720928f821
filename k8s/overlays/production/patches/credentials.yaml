apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-deployment-and-job
spec:
  template:
    spec:
      containers:
        - name: tenure
          env:
            - name: TENURE_KAFKA_PASSWORD
              valueFrom:
                secretKeyRef: { name: tenure, key: kafka-password }
          volumeMounts:
            - { name: ca, mountPath: /etc/tenure/ca, readOnly: true }
      volumes:
        - name: ca
          secret: { secretName: tenure-ca }
