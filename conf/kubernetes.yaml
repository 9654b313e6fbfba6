# smithyd on Kubernetes 1.30 or later. See smithyd-deploy(7).
#
# The image is yours: smithyd, with the model and the plugin in /srv.

apiVersion: apps/v1
kind: Deployment
metadata:
  name: shop
spec:
  replicas: 2
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  selector:
    matchLabels:
      app: shop
  template:
    metadata:
      labels:
        app: shop
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      # The preStop pause, drain-timeout, and a little more.
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      enableServiceLinks: false
      containers:
        - name: smithyd
          image: shop:1.0.0
          command: [smithyd]
          args:
            - --model=/srv/model
            - --plugin=/srv/handlers.so
            - --listen=:8080
            - --admin-listen=:9090
            - --log-format=json
            - --access-log=json
          env:
            # What smithyd_service_setting(service, "token") returns.
            - name: SMITHYD_PLUGIN_TOKEN
              valueFrom:
                secretKeyRef: {name: shop, key: token, optional: true}
          ports:
            - {name: http, containerPort: 8080}
            - {name: admin, containerPort: 9090}
          startupProbe:
            httpGet: {path: /readyz, port: admin}
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /readyz, port: admin}
            periodSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: admin}
          lifecycle:
            # Traffic still arrives for a moment after a pod is told to stop.
            preStop:
              sleep: {seconds: 5}
          resources:
            # The CPU limit is also the number of workers. Half of the memory limit, up to 256Mi,
            # is max-memory. A reload briefly runs two processes.
            requests: {cpu: 250m, memory: 64Mi}
            limits: {cpu: "2", memory: 512Mi}
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
            seccompProfile:
              type: RuntimeDefault
---
apiVersion: v1
kind: Service
metadata:
  name: shop
spec:
  selector:
    app: shop
  ports:
    - {name: http, port: 80, targetPort: http}
