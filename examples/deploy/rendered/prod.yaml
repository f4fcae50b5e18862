---
apiVersion: v1
kind: ConfigMap
metadata:
  name: shop
  namespace: shop-prod
  labels:
    app.kubernetes.io/name: shop
data:
  LOG_LEVEL: info
  COUNTRY: "NO"
  BACKUP_AT: "12:30"
  PUBLIC_HOST: shop.example.com
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
  namespace: shop-prod
  labels:
    app.kubernetes.io/name: web
spec:
  replicas: 3
  selector:
    matchLabels:
      app.kubernetes.io/name: web
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/name: web
      annotations:
        checksum/config: "3146d50d0bcf7efbf1067f3db214e220ae6aa7b7ff408550bd5aa1e71dd37640"
    spec:
      securityContext:
        runAsNonRoot: true
      containers:
        - name: web
          image: registry.example.com/shop/web:1.9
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
  namespace: shop-prod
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
  namespace: shop-prod
  labels:
    app.kubernetes.io/name: api
spec:
  replicas: 6
  selector:
    matchLabels:
      app.kubernetes.io/name: api
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/name: api
      annotations:
        checksum/config: "3146d50d0bcf7efbf1067f3db214e220ae6aa7b7ff408550bd5aa1e71dd37640"
    spec:
      securityContext:
        runAsNonRoot: true
      containers:
        - name: api
          image: registry.example.com/shop/api:1.9
          ports:
            - name: http
              containerPort: 9000
          envFrom:
            - configMapRef:
                name: shop
          resources:
            requests:
              cpu: "100m"
              memory: "512Mi"
            limits:
              memory: "512Mi"
          readinessProbe:
            httpGet:
              path: /healthz
              port: http
---
apiVersion: v1
kind: Service
metadata:
  name: api
  namespace: shop-prod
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
  namespace: shop-prod
  labels:
    app.kubernetes.io/name: shop
spec:
  tls:
    - hosts:
        - shop.example.com
      secretName: shop-tls
  rules:
    - host: shop.example.com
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
