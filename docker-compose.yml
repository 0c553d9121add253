# Copy .env.example to .env and fill it in, then: docker compose up --detach --build
# docs/administrators/deployment.md explains the rest.

x-service: &service
  restart: unless-stopped
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-parapet: &parapet
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["kernels:/var/cache/parapet"]
  # Every other setting in that file reaches Parapet as it is.
  env_file: .env
  environment:
    PARAPET_DATABASE_URL: postgresql://parapet@database/parapet
    # Apart from the address, so that it needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    PARAPET_PUBLIC_URL: ${PARAPET_PUBLIC_URL:?Set PARAPET_PUBLIC_URL in .env}
    PARAPET_TRUSTED_PROXIES: ${SUBNET:-172.30.83.0/24}
    PARAPET_LOG_FORMAT: ${PARAPET_LOG_FORMAT:-json}

services:
  database:
    <<: *service
    image: postgres:18
    # Allow 25 for each web server and each worker.
    command: [postgres, -c, max_connections=300]
    shm_size: 256m
    stop_grace_period: 1m
    environment:
      POSTGRES_USER: parapet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ["database:/var/lib/postgresql"]
    healthcheck:
      # Over TCP, since the server that sets up a new volume listens on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, parapet]
      interval: 5s
      start_period: 1m

  migrate:
    <<: *parapet
    command: [parapet, migrate]
    restart: "no"
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *parapet
    command: [parapet, serve, --no-worker, --host, 0.0.0.0, --port, "8000"]
    deploy:
      replicas: ${WEB_SERVERS:-2}
    depends_on:
      migrate: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, parapet, health, web, --port, "8000"]
      interval: 15s
      timeout: 15s
      start_period: 1m

  worker:
    <<: *parapet
    command: [parapet, worker]
    deploy:
      replicas: ${WORKERS:-2}
    stop_grace_period: 30s
    depends_on:
      migrate: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, parapet, health, worker]
      interval: 1m
      timeout: 30s
      start_period: 1m

  proxy:
    <<: *service
    image: nginx:stable-alpine
    # The image allows 1,024 connections a core, and each phone in a workshop holds two.
    command:
      - sh
      - -c
      - sed -i 's/worker_connections .*/worker_connections 8192;/' /etc/nginx/nginx.conf && exec nginx -g 'daemon off;'
    ulimits: {nofile: 20000}
    ports: ["${HTTPS_PORT:-443}:443"]
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - ${CERTIFICATES:?Set CERTIFICATES in .env}:/etc/nginx/certificates:ro
    depends_on:
      web: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://127.0.0.1:8080/healthz"]
      interval: 15s
      timeout: 15s

volumes:
  database:
  kernels:

networks:
  default:
    # Without it Docker relays IPv6 clients itself, and they all seem to come from one address.
    enable_ipv6: true
    ipam:
      config:
        - subnet: ${SUBNET:-172.30.83.0/24}
        - subnet: ${SUBNET6:-fd6b:3c1e:9a53::/64}
