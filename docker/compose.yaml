# RitmScreen for a clinic or a region. Run ./set-up first; docs/deployment.md has the rest.

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "10"}

x-application: &application
  <<: *service
  image: ritmscreen
  pull_policy: never
  init: true
  read_only: true
  cap_drop: [ALL]
  tmpfs: [/tmp]
  volumes: ["data:/data"]
  secrets: [database_url, broker_url]
  environment: &environment
    DATABASE_URL_FILE: /run/secrets/database_url
    BROKER_URL_FILE: /run/secrets/broker_url
    RITMSCREEN_PUBLIC_URL: ${RITMSCREEN_PUBLIC_URL:?run ./set-up first}
    RITMSCREEN_TIME_ZONE: ${RITMSCREEN_TIME_ZONE:?run ./set-up first}
    RITMSCREEN_TIMESTAMP_URL: ${RITMSCREEN_TIMESTAMP_URL:-}
    RITMSCREEN_LOG_LEVEL: ${RITMSCREEN_LOG_LEVEL:-INFO}
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_healthy}

x-worker: &worker
  <<: *application
  networks: [inside]
  stop_grace_period: 2m
  healthcheck:
    test: [CMD-SHELL, "find /tmp/alive -mmin -2 | grep -q ."]
    interval: 30s
    start_period: 10m

services:
  proxy:
    <<: *service
    image: caddy:2
    read_only: true
    cap_drop: [ALL]
    cap_add: [NET_BIND_SERVICE, DAC_READ_SEARCH]
    ports: ["80:80", "443:443"]
    networks: [outside]
    environment:
      RITMSCREEN_PUBLIC_URL: ${RITMSCREEN_PUBLIC_URL:?run ./set-up first}
      RITMSCREEN_TLS: ${RITMSCREEN_TLS:-internal}
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - ./certificates:/certificates:ro
      - proxy:/data
    tmpfs: [/config]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:2020/"]
      interval: 30s
    depends_on:
      web: {condition: service_healthy}

  web:
    <<: *application
    build: {context: .., dockerfile: docker/Dockerfile}
    networks: [outside, inside]
    stop_grace_period: 40s

  # Every worker also runs the sweep.
  worker:
    <<: *worker
    command: [ritmscreen, worker, --queue, quick, --queue, bulk, --alive-file, /tmp/alive]

  long-worker:
    <<: *worker
    command: [ritmscreen, worker, --queue, long, --alive-file, /tmp/alive]
    mem_limit: 4g

  # One-off commands: docker compose run --rm admin add-user ...
  admin:
    <<: *application
    profiles: [admin]
    restart: "no"
    entrypoint: [ritmscreen]
    command: [--help]
    networks: [inside]
    secrets: [database_url, broker_url, backup_passphrase]
    environment:
      <<: *environment
      RITMSCREEN_BACKUP_PASSPHRASE_FILE: /run/secrets/backup_passphrase
    healthcheck: {disable: true}
    # Its output is an archive or a one-time link, and neither belongs in a log.
    logging: {driver: none}

  database:
    <<: *service
    image: postgres:17-bookworm
    # By default an error is logged with its statement and the row's values.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse, -c, max_connections=200]
    shm_size: 256m
    networks: [inside]
    secrets: [postgres_password, database_password]
    environment:
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres_password
      POSTGRES_INITDB_ARGS: --data-checksums
    volumes:
      - ./create-database.sql:/docker-entrypoint-initdb.d/create-database.sql:ro
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -q, -h, 127.0.0.1, -U, postgres]
      interval: 5s
      start_period: 1m

  # It keeps nothing on disk: the database knows every job, and the sweep sends the lost ones again.
  broker:
    <<: *service
    image: redis:7
    user: redis
    read_only: true
    cap_drop: [ALL]
    command: [redis-server, /run/secrets/redis_conf, --save, "", --appendonly, "no"]
    networks: [inside]
    secrets: [redis_conf]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping 2>&1 | grep -q NOAUTH"]
      interval: 5s

networks:
  outside: {}
  inside: {internal: true}

volumes:
  data: {}
  database: {}
  proxy: {}

secrets:
  backup_passphrase: {file: ./secrets/backup_passphrase}
  broker_url: {file: ./secrets/broker_url}
  database_password: {file: ./secrets/database_password}
  database_url: {file: ./secrets/database_url}
  postgres_password: {file: ./secrets/postgres_password}
  redis_conf: {file: ./secrets/redis_conf}
