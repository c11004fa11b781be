# One `quench server`. Its volume holds its credentials and its database, and no results.
apiVersion: v1
kind: Service
metadata:
  name: quench-server
spec:
  selector:
    app.kubernetes.io/name: quench-server
  ports:
    - {name: temporal, port: 7233, targetPort: temporal}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: quench-server
spec:
  serviceName: quench-server
  replicas: 1 # SQLite allows no more
  selector:
    matchLabels:
      app.kubernetes.io/name: quench-server
  template:
    metadata:
      labels:
        app.kubernetes.io/name: quench-server
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch # or each start would open the credentials to the group
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: server
          image: quench
          args: [server, --dir, /data/server, --listen, ":7233"]
          ports:
            - {name: temporal, containerPort: 7233}
          # A gRPC probe has no client certificate, and would be refused.
          readinessProbe:
            tcpSocket: {port: temporal}
          resources:
            requests: {cpu: "1", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
