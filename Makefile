# Everything here needs only Go and make, but for `dist`, which also uses tar and dpkg-deb, and `race`, which needs a C compiler.

GO      ?= go
PREFIX  ?= /usr/local
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
# Specs mostly wait on the clock, so more of them run at once than there are cores.
PROCS   ?= 4
ARCHES  ?= amd64 arm64
DIST    ?= dist
# How long each fuzz target runs. FUZZ=REGEXP selects some.
FUZZTIME ?= 1m

GOLANGCI_LINT := v2.15.0
ACTIONLINT    := v1.7.12

export CGO_ENABLED := 0
# Under sudo, git refuses to describe a checkout that is not root's, and Go would take that for an error.
export GOFLAGS := $(shell $(GO) env GOFLAGS) -buildvcs=false
PROGRAMS := ./orchestrator/cmd/meshbed ./daemon/cmd/holsrd
BUILD    := $(GO) build -ldflags '-s -w -X main.version=$(VERSION)'
TOOLS    := $(CURDIR)/.tools

.PHONY: demo build install test unit e2e race fuzz lint bench dist clean

demo: build
	@backend=netns; \
	bin/meshbed doctor >/dev/null 2>&1 || { backend=virtual; \
		echo "This host allows no network namespaces ('bin/meshbed doctor' says why), so the demo runs in virtual time."; }; \
	set -x; bin/meshbed run rescue --backend $$backend

build:
	$(BUILD) -o bin/ $(PROGRAMS)

install: build
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install -m 755 bin/meshbed bin/holsrd '$(DESTDIR)$(PREFIX)/bin'
	install -d '$(DESTDIR)$(PREFIX)/lib/systemd/system'
	sed 's|=/usr/local/bin/|=$(PREFIX)/bin/|' daemon/cmd/holsrd/holsrd.service >'$(DESTDIR)$(PREFIX)/lib/systemd/system/holsrd.service'

# The two halves run one after the other even under -j: specs in real time need the cores.
test:
	@$(MAKE) --no-print-directory unit
	@$(MAKE) --no-print-directory e2e

unit:
	$(GO) run ./e2e/internal/unittests $$($(GO) list ./... | grep -v '/e2e$$')

e2e:
	$(GO) tool ginkgo --procs=$(PROCS) --timeout=28m --silence-skips $(if $(LABELS),--label-filter='$(LABELS)') $(if $(FOCUS),--focus='$(FOCUS)') ./e2e

# The packages that have goroutines. A lab's supervisor and its daemons are the test binary too, and end at their first race.
race:
	CGO_ENABLED=1 GORACE=halt_on_error=1 $(GO) test -race ./orchestrator/... ./impairments/... ./daemon/cmd/... ./daemon/internal/host/... ./daemon/internal/pages

fuzz:
	GO='$(GO)' .ci/fuzz '$(FUZZTIME)' '$(FUZZ)'

lint: $(TOOLS)/golangci-lint-$(GOLANGCI_LINT) $(TOOLS)/actionlint-$(ACTIONLINT)
	$(GO) vet ./...
	GOOS=darwin $(GO) vet ./...
	$(TOOLS)/golangci-lint-$(GOLANGCI_LINT) run
	$(TOOLS)/actionlint-$(ACTIONLINT)

$(TOOLS)/golangci-lint-%:
	GOBIN='$(TOOLS)' $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$*
	mv '$(TOOLS)/golangci-lint' '$@'

$(TOOLS)/actionlint-%:
	GOBIN='$(TOOLS)' $(GO) install github.com/rhysd/actionlint/cmd/actionlint@$*
	mv '$(TOOLS)/actionlint' '$@'

bench:
	$(GO) test -p 1 -run '^$$' -bench '$(or $(BENCH),.)' -timeout 60m ./...

dist:
	GO='$(GO)' .ci/package '$(VERSION)' '$(DIST)' $(ARCHES)

clean:
	rm -rf bin dist .tools
