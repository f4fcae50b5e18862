defaults: &defaults
  replicas: 1
web:
  <<: *defaults
  port: 80
