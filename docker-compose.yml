# docker compose up                                  the demo; its report lands in runs/
# docker compose run --rm demo run my-scenario.yaml  any other meshbed command
# docker compose run --rm e2e                        the end-to-end suite
#
# GO_IMAGE and BASE_IMAGE, in the environment, replace the Dockerfile's base images.

services:
  demo:
    build:
      context: .
      target: meshbed
      args: [GO_IMAGE, BASE_IMAGE]
    volumes:
      - .:/work
    network_mode: none
    cap_drop: [ALL]
    cap_add:
      - SYS_ADMIN         # make namespaces, and mount /proc and /run in them
      - NET_ADMIN         # veth pairs, addresses, routes, netem
      - NET_RAW           # the air medium's packet socket, and ping
      - NET_BIND_SERVICE  # OLSR's port 698 and the flows' port 9
      - NET_BROADCAST     # hear the route changes of every node on one socket
      - DAC_OVERRIDE      # write results into a folder that is yours
      - CHOWN             # and make them yours
    security_opt:
      - apparmor:unconfined  # Docker's profile forbids every mount
      - no-new-privileges:true

  e2e:
    profiles: [e2e]
    build:
      context: .
      target: e2e
      args: [GO_IMAGE, BASE_IMAGE, PACKAGES]
    network_mode: none
    # Specs kill supervisors, and someone must collect the orphans.
    init: true
    # Docker's usual capabilities stay, since specs also run as another user.
    cap_add: [SYS_ADMIN, NET_ADMIN, NET_BROADCAST]
    security_opt:
      - apparmor:unconfined
