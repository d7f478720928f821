apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-deployment-and-job
spec:
  template:
    spec:
      automountServiceAccountToken: false
      # A service named `tenure` would otherwise set TENURE_PORT to a URL.
      enableServiceLinks: false
      # Tenure gives itself 45 seconds to stop.
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: tenure
          image: tenure
          envFrom:
            - configMapRef: { name: tenure }
          env:
            - name: TENURE_DATABASE_URL
              valueFrom:
                secretKeyRef: { name: tenure, key: database-url }
            - name: TENURE_MASTER_KEY
              valueFrom:
                secretKeyRef: { name: tenure, key: master-key }
            - name: TENURE_EVENT_STORE_URL
              valueFrom:
                secretKeyRef: { name: tenure, key: event-store-url, optional: true }
          resources:
            requests: { cpu: 250m, memory: 384Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tmp, emptyDir: {} }
