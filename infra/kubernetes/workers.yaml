# Workers keep nothing of their own: scale them at any time, and put them on spot nodes.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: quench-worker
spec:
  replicas: 4
  selector:
    matchLabels:
      app.kubernetes.io/name: quench-worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: quench-worker
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60 # time to save checkpoints
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: quench
          args: [worker, --store, $(STORE_ROOT), --log-format, json, --metrics, ":9090"]
          envFrom:
            - configMapRef: {name: quench}
            - secretRef: {name: quench-s3, optional: true} # not needed where pods get a role
          env:
            - {name: TEMPORAL_CONFIG_FILE, value: /etc/quench/temporal.toml}
          ports:
            - {name: metrics, containerPort: 9090}
          # A worker runs as many tasks at once as its limit has CPUs.
          resources:
            limits: {cpu: "4", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: temporal, mountPath: /etc/quench, readOnly: true}
      volumes:
        - name: temporal
          secret:
            secretName: quench-temporal
            defaultMode: 288 # 0440
