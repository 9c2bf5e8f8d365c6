# A coordinator and three workers on one machine, sharing a folder. See docs/cluster.md.

x-tailrace: &tailrace
  image: ${TAILRACE_IMAGE:-tailrace}
  user: ${TAILRACE_USER:?set it to your own user and group ids, so that the run is yours}
  read_only: true
  cap_drop: [ALL]
  restart: on-failure:3
  stop_grace_period: 30s
  working_dir: /work
  volumes:
    - ${TAILRACE_FOLDER:?set it to the absolute path of a folder for the study and the run}:/work
  environment:
    TAILRACE_TOKEN: ${TAILRACE_TOKEN:?set it to a long random word}

services:
  coordinator:
    <<: *tailrace
    command: [coordinator, "${TAILRACE_STUDY:-example:dfaic}", --out=run, --listen=0.0.0.0:7700]
  worker:
    <<: *tailrace
    command: [worker, --coordinator=coordinator:7700, --run=run, --threads=1]
    deploy:
      replicas: 3

networks:
  default:
    internal: true
