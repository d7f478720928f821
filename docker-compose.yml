# Tenure on one host. docs/deploying.md says which secrets to put in `.env`.
name: tenure

x-settings: &settings
  TENURE_DATABASE_URL: postgres://tenure:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/tenure
  TENURE_KAFKA_BROKERS: kafka:9092
  TENURE_MASTER_KEY: ${TENURE_MASTER_KEY:?set it in .env}
  TENURE_BOOTSTRAP_TOKEN: ${TENURE_BOOTSTRAP_TOKEN:-}
  # A profile cannot change other services, but the variable that chooses it can: COMPOSE_PROFILES=eventstoredb.
  TENURE_EVENT_STORE_URL: ${COMPOSE_PROFILES:+esdb://eventstoredb:2113?tls=false}
  TENURE_PUBLIC_URL: ${TENURE_PUBLIC_URL:-http://localhost:3000}
  TENURE_EGRESS_ALLOW: ${TENURE_EGRESS_ALLOW:-}
  TENURE_SMTP_URL: ${TENURE_SMTP_URL:-}
  TENURE_MAIL_FROM: ${TENURE_MAIL_FROM:-}
  OTEL_EXPORTER_OTLP_ENDPOINT: ${OTEL_EXPORTER_OTLP_ENDPOINT:-}

x-container: &container
  image: tenure
  pull_policy: never
  environment: *settings
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-service: &service
  <<: *container
  restart: unless-stopped
  stop_grace_period: 60s
  depends_on:
    migrate: { condition: service_completed_successfully }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/health/ready').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s
    timeout: 5s
    start_period: 60s

services:
  migrate:
    <<: *container
    build: .
    pull_policy: build
    command: [migrate]
    depends_on:
      postgres: { condition: service_healthy }
      kafka: { condition: service_healthy }
      eventstoredb: { condition: service_healthy, required: false }

  gateway:
    <<: *service
    command: [serve, gateway]
    ports: ['127.0.0.1:3000:3000']

  policies:
    <<: *service
    command: [serve, policies]

  lifecycle:
    <<: *service
    command: [serve, lifecycle]

  provisioning:
    <<: *service
    command: [serve, provisioning]

  snapshots:
    <<: *service
    command: [serve, snapshots]

  scheduling:
    <<: *service
    command: [serve, scheduling]

  governance:
    <<: *service
    command: [serve, governance]

  postgres:
    image: postgres:18
    restart: unless-stopped
    command: [postgres, -c, max_connections=200]
    environment:
      POSTGRES_USER: tenure
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      # Over TCP, which the server that runs the first set-up does not listen on.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tenure]
      interval: 5s
      start_period: 60s

  kafka:
    image: apache/kafka:4.4.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INTERNAL://:9092,HOST://:9094,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:9092,HOST://127.0.0.1:9094
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false'
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    ports: ['127.0.0.1:9094:9094']
    volumes: ['kafka:/var/lib/kafka/data']
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'kafka:9092']
      interval: 10s
      timeout: 20s
      start_period: 60s

  # The image brings its own health check.
  eventstoredb:
    profiles: [eventstoredb]
    image: eventstore/eventstore:24.10
    restart: unless-stopped
    environment:
      EVENTSTORE_INSECURE: 'true'
    volumes: ['eventstoredb:/var/lib/eventstore']

volumes:
  postgres:
  kafka:
  eventstoredb:
