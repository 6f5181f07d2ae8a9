# Three clustered brokers, three hosts and a coordinator. deploy/demo.sh runs it
# all; the manual shows the steps. Set AMOEBOT_TOKEN to a secret, without
# which the brokers refuse to start.

x-amoebot: &amoebot
  image: ${AMOEBOT_IMAGE:-amoebot}
  build: { context: ., dockerfile: deploy/Dockerfile }
  environment:
    NATS_URL: nats://broker1:4222,nats://broker2:4222,nats://broker3:4222
    NATS_TOKEN: ${AMOEBOT_TOKEN:-}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  healthcheck:
    test: [CMD, /amoebot, health, "127.0.0.1:9100"]
    interval: 2s
    timeout: 5s
    retries: 5
    start_period: 20s

x-broker: &broker
  <<: *amoebot
  command: broker --listen :4222 --cluster :6222 --routes broker1:6222,broker2:6222,broker3:6222 --metrics :9100

services:
  broker1: *broker
  broker2: *broker
  broker3: *broker

  host1: &host
    <<: *amoebot
    command: host --name host1 --metrics :9100
    depends_on:
      broker1: { condition: service_healthy }
      broker2: { condition: service_healthy }
      broker3: { condition: service_healthy }
  host2:
    <<: *host
    command: host --name host2 --metrics :9100
  host3:
    <<: *host
    command: host --name host3 --metrics :9100

  coordinator:
    <<: *amoebot
    command: run line --hosts 3 --recover --trace line.trace --metrics :9100
    volumes: ["traces:/data"]
    tmpfs: ["/tmp:mode=1777"]
    depends_on:
      host1: { condition: service_healthy }
      host2: { condition: service_healthy }
      host3: { condition: service_healthy }

networks:
  # No port is published, and no container can reach beyond the others.
  default: { internal: true }

volumes:
  traces:
