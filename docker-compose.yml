# A coordinator, a NATS server and any number of workers on one machine:
#
#   scripts/compose up --build --scale worker=3 --exit-code-from coordinator
#
# Every setting is an environment variable; docs/compose.md lists them.

x-confined: &confined
  user: "${EIGENTRACE_USER:-1000:1000}"
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-program: &program
  <<: *confined
  build:
    context: .
    args:
      GO_IMAGE: "${GO_IMAGE:-golang:1.26-alpine}"
      BASE_IMAGE: "${BASE_IMAGE:-scratch}"
  environment:
    NATS_TOKEN: "${NATS_TOKEN:-}"
    EIGENTRACE_KERNEL: "${EIGENTRACE_KERNEL:-}"
  stop_grace_period: 30s

services:
  nats:
    <<: *confined
    image: "${NATS_IMAGE:-nats:2.15-alpine}"
    command: ["--config", "/etc/nats/eigentrace.conf"]
    environment:
      # Without the quotes, NATS would try to read a token like 12ab as a number.
      QUOTED_NATS_TOKEN: "'${NATS_TOKEN:-}'"
    volumes:
      - ./deploy/nats.conf:/etc/nats/eigentrace.conf:ro
    restart: unless-stopped

  coordinator:
    <<: *program
    entrypoint: [coordinator]
    # Compose starts workers one by one, and would wait for ever for one that it
    # started after a short job had ended.
    depends_on: [nats, worker]
    # The user's arguments come last, so that they win.
    command: >-
      --nats=nats://nats:4222 --workers=0
      --run-dir=/runs/${EIGENTRACE_RUN:-example}
      --out=/results/${EIGENTRACE_RUN:-example}.json
      ${EIGENTRACE_ARGS:-z signless-4-12.tns --perturb 1e-5}
    working_dir: /input
    volumes:
      - "${EIGENTRACE_INPUT:-./examples}:/input:ro"
      - "${EIGENTRACE_RESULTS:-./results}:/results"
      - runs:/runs

  worker:
    <<: *program
    entrypoint: [worker]
    depends_on: [nats]
    command: --nats=nats://nats:4222 ${EIGENTRACE_WORKER_ARGS:-}
    restart: unless-stopped

volumes:
  runs: {}

networks:
  # No port is published, and nothing leaves this network.
  default:
    internal: true
