---
apiVersion: v1
kind: ConfigMap
metadata:
  name: shop
  namespace: shop-dev
  labels:
    app.kubernetes.io/name: shop
data:
  LOG_LEVEL: debug
  COUNTRY: "NO"
  BACKUP_AT: "12:30"
  PUBLIC_HOST: dev.shop.example.com
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
  namespace: shop-dev
  labels:
    app.kubernetes.io/name: web
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: web
  template:
    metadata:
      labels:
        app.kubernetes.io/name: web
      annotations:
        checksum/config: "14b7b688664dbc06d6876d49213d1dc21f320a10eabceab897d1134327021c1c"
    spec:
      securityContext:
        runAsNonRoot: true
      containers:
        - name: web
          image: registry.example.com/shop/web:latest
          ports:
            - name: http
              containerPort: 8080
          envFrom:
            - configMapRef:
                name: shop
          resources:
            requests:
              cpu: "100m"
              memory: "128Mi"
            limits:
              memory: "128Mi"
---
apiVersion: v1
kind: Service
metadata:
  name: web
  namespace: shop-dev
  labels:
    app.kubernetes.io/name: web
spec:
  selector:
    app.kubernetes.io/name: web
  ports:
    - name: http
      port: 80
      targetPort: http
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: api
  namespace: shop-dev
  labels:
    app.kubernetes.io/name: api
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: api
  template:
    metadata:
      labels:
        app.kubernetes.io/name: api
      annotations:
        checksum/config: "14b7b688664dbc06d6876d49213d1dc21f320a10eabceab897d1134327021c1c"
    spec:
      securityContext:
        runAsNonRoot: true
      containers:
        - name: api
          image: registry.example.com/shop/api:latest
          ports:
            - name: http
              containerPort: 9000
          envFrom:
            - configMapRef:
                name: shop
          resources:
            requests:
              cpu: "100m"
              memory: "128Mi"
            limits:
              memory: "128Mi"
          readinessProbe:
            httpGet:
              path: /healthz
              port: http
---
apiVersion: v1
kind: Service
metadata:
  name: api
  namespace: shop-dev
  labels:
    app.kubernetes.io/name: api
spec:
  selector:
    app.kubernetes.io/name: api
  ports:
    - name: http
      port: 80
      targetPort: http
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: shop
  namespace: shop-dev
  labels:
    app.kubernetes.io/name: shop
spec:
  rules:
    - host: dev.shop.example.com
      http:
        paths:
          - path: /api
            pathType: Prefix
            backend:
              service:
                name: api
                port:
                  name: http
          - path: /
            pathType: Prefix
            backend:
              service:
                name: web
                port:
                  name: http
