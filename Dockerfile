# meshbed in a container, for hosts without Linux. docker-compose.yml runs it
# with the privileges that it needs; docs/docker.md has the details.

ARG GO_IMAGE=golang:1.26-bookworm
# Nodes use this image's programs: it must have a shell, and should have ping and ip.
ARG BASE_IMAGE=alpine:3.22

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY . .
ARG VERSION=devel
RUN CGO_ENABLED=0 go build -ldflags "-s -w -X main.version=${VERSION}" -o bin/ ./orchestrator/cmd/meshbed ./daemon/cmd/holsrd

FROM ${BASE_IMAGE} AS meshbed
COPY --from=build /src/bin/ /usr/local/bin/
WORKDIR /work
# As under sudo, results are given away: here to the owner of the folder at /work.
ENTRYPOINT ["/bin/sh", "-c", "SUDO_UID=$(stat -c %u .) SUDO_GID=$(stat -c %g .) exec meshbed \"$@\"", "meshbed"]
CMD ["run", "rescue"]

FROM build AS e2e
# A spec whose tool is not among these is skipped, and says so.
ARG PACKAGES="babeld iproute2 iptables iputils-ping tcpdump tshark"
RUN [ -z "${PACKAGES}" ] || { apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends ${PACKAGES}; }
# The suite runs with no network, so its modules are fetched now.
RUN CGO_ENABLED=0 go test -c -vet=off -o /dev/null ./e2e && CGO_ENABLED=0 go tool ginkgo version
# Only beside a /proc of which Docker hides nothing may a lab without root mount its own.
ENTRYPOINT ["unshare", "--mount-proc", "make", "e2e"]

# What a plain `docker build` makes.
FROM meshbed
