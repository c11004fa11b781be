# Temporal on PostgreSQL, an S3 server and workers, on one host. See docs/cluster.md.
#
# This Temporal asks for no credentials, so its port is not published. On Linux the host's users can still reach
# a container's own address: on a host that you share, use `quench server`.
name: quench

x-quench: &quench
  image: quench
  environment:
    TEMPORAL_ADDRESS: temporal:7233
    AWS_ENDPOINT_URL: http://s3:7070
    AWS_ACCESS_KEY_ID: quench
    AWS_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:?set it in infra/docker/.env}
    AWS_EC2_METADATA_DISABLED: "true"
  depends_on:
    namespace: {condition: service_completed_successfully}
    s3: {condition: service_started}

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: temporal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in infra/docker/.env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      # By TCP, since the image's first start runs a temporary server on the socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, temporal]
      interval: 2s
      retries: 60

  # Makes Temporal's two databases, or brings them up to date.
  schema:
    image: temporalio/admin-tools:1.32.1
    depends_on:
      postgres: {condition: service_healthy}
    environment:
      SQL_PLUGIN: postgres12
      SQL_HOST: postgres
      SQL_PORT: "5432"
      SQL_USER: temporal
      SQL_PASSWORD: ${POSTGRES_PASSWORD}
    command:
      - sh
      - -ec
      - |
        prepare() {
          temporal-sql-tool --database "$$1" create-database
          temporal-sql-tool --database "$$1" setup-schema --version 0.0
          temporal-sql-tool --database "$$1" update-schema --schema-name "postgresql/v12/$$2"
        }
        prepare temporal temporal
        prepare temporal_visibility visibility

  temporal:
    image: temporalio/server:1.32.1
    restart: unless-stopped
    depends_on:
      schema: {condition: service_completed_successfully}
    environment:
      DB: postgres12
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: temporal
      POSTGRES_PWD: ${POSTGRES_PASSWORD}
      DYNAMIC_CONFIG_FILE_PATH: /etc/temporal/settings.yaml
      LOG_LEVEL: warn
    volumes: [./temporal-settings.yaml:/etc/temporal/settings.yaml:ro]

  # Waits for Temporal, and makes the namespace unless it is there.
  namespace:
    image: temporalio/admin-tools:1.32.1
    depends_on: [temporal]
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    command:
      - sh
      - -ec
      - |
        for _ in $$(seq 60); do
          temporal operator namespace describe --namespace default && exit
          temporal operator namespace create --namespace default --retention 72h || sleep 2
        done
        exit 1

  s3:
    image: ghcr.io/versity/versitygw:v1.8.0
    restart: unless-stopped
    environment:
      ROOT_ACCESS_KEY: quench
      ROOT_SECRET_KEY: ${S3_SECRET_KEY}
    # A folder is a bucket.
    entrypoint: [sh, -ec, "mkdir -p /data/campaigns && exec versitygw --port :7070 --quiet posix /data"]
    volumes: [s3:/data]
    ports: ["127.0.0.1:7070:7070"]

  worker:
    <<: *quench
    build: {context: ../.., dockerfile: infra/docker/Dockerfile}
    restart: unless-stopped
    command: [worker, --store, "s3://campaigns", --log-format, json, --metrics, ":9090"]
    # Time to save checkpoints.
    stop_grace_period: 1m

  # For your own commands: docker compose run --rm quench status s3://campaigns/NAME
  quench:
    <<: *quench
    profiles: [commands]
    working_dir: /campaigns
    volumes: ["${CAMPAIGNS:-../../examples}:/campaigns:ro"]

volumes:
  postgres:
  s3:
