export CGO_ENABLED := 0
TOOLS := $(CURDIR)/.tools
export PATH := $(TOOLS)/bin:$(TOOLS)/venv/bin:$(PATH)
export QUENCH_BINARY := $(CURDIR)/bin/quench

# A first build is mostly the compiler's time on what Temporal's server imports. The binary is stripped, so nothing needs
# debugging tables, and the clients that quench never calls need no inlining.
UNCALLED := k8s.io/... sigs.k8s.io/... cloud.google.com/... google.golang.org/api/... github.com/envoyproxy/... github.com/cncf/... \
	github.com/google/gnostic-models/... github.com/olivere/... github.com/gocql/... github.com/jackc/... github.com/goccy/go-json/... \
	github.com/andybalholm/... $(addprefix github.com/aws/aws-sdk-go-v2/service/,bedrock... ecs... lambda...)
export GOFLAGS := -gcflags=all=-dwarf=false $(foreach pattern,$(UNCALLED),'-gcflags=$(pattern)=-dwarf=false -l') $(shell go env GOFLAGS)

VERSION := $(shell sed -n 's/^const version = "\(.*\)"/\1/p' cmd/quench/version.go)
LDFLAGS := -s -w -X main.revision=$(shell git describe --always --dirty --abbrev=12 --exclude='*' 2>/dev/null)
PLATFORMS := linux_amd64
SEED := 1
FAULTS := 1000
# The binary of the first release, which `make bench` builds from the history unless it is given one.
RELEASED := .tools/bin/quench-released

# Tools stay out of go.mod, where they would move the versions that Temporal's server needs.
versitygw := github.com/versity/versitygw/cmd/versitygw@v1.8.0
temporal := github.com/temporalio/cli/cmd/temporal@v1.5.1
golangci-lint := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
workflowcheck := go.temporal.io/sdk/contrib/tools/workflowcheck@v0.6.0
apidiff := golang.org/x/exp/cmd/apidiff@v0.0.0-20260611194520-c48552f49976
govulncheck := golang.org/x/vuln/cmd/govulncheck@v1.11.0

TEST_TOOLS := .tools/bin/versitygw .tools/bin/temporal .tools/venv/test.txt
ifeq ($(shell go env GOHOSTOS)_$(shell go env GOHOSTARCH),linux_amd64)
TEST_TOOLS += .tools/bin/qemu-aarch64
endif

.PHONY: build quickstart test race lint apicheck soak slurm fuzz bench dist distcheck vulncheck
.DELETE_ON_ERROR:

build:
	go build -ldflags '$(LDFLAGS)' -o bin/quench ./cmd/quench

quickstart: build
	bin/quench run examples/quickstart.yaml

test: build $(TEST_TOOLS)
	go test -count=1 -vet=off -timeout 30m -parallel 4 ./...

lint: apicheck .tools/bin/golangci-lint .tools/bin/workflowcheck .tools/venv/test.txt
	@unformatted=$$(gofmt -l activities cmd infra schema solver workflows); [ -z "$$unformatted" ] || { echo "gofmt: $$unformatted"; exit 1; }
	go vet ./...
	golangci-lint run
	cd solver/internal/kernel/gen && go vet . && golangci-lint run
	workflowcheck -test=false ./workflows
	ruff check cmd infra
	ruff format --check cmd infra
	mypy cmd/bench/peers infra/wheel_hook.py

# released.api is what `apidiff -m -w` wrote of the first release. apidiff exits with 0 whatever it finds.
apicheck: .tools/bin/apidiff
	@breaks=$$(apidiff -m -incompatible infra/released.api quench) && [ -z "$$breaks" ] || { echo "apidiff: $$breaks"; exit 1; }

# The race detector needs cgo. Temporal's server is not compiled for it: these tests start bin/quench as theirs.
race: build .tools/bin/versitygw
	CGO_ENABLED=1 go test -race -count=1 -vet=off -timeout 30m -parallel 4 -skip HundredThousand ./workflows ./infra/store ./infra/cluster

soak: PATH := $(PATH):$(TOOLS)/services/bin
soak: build $(TEST_TOOLS) .tools/bin/temporal-server .tools/services/bin/weed
	go test -count=1 -vet=off -v -timeout 4h ./cmd/quench/e2e -run 'SurvivesEveryFault|ThroughAnOutage' \
		-faults $(FAULTS) -sites 6 -production 2 -seed $(SEED) -outage 150s
	go test -count=1 -vet=off -v -timeout 1h ./workflows -run HundredThousand -every-activity

slurm: build
	PATH="$$PATH:/usr/sbin" go test -count=1 -vet=off -v -timeout 30m ./cmd/quench/e2e -run UnderSlurm -slurm

fuzz:
	go test ./schema/campaign -run '^$$' -fuzz FuzzLoad -fuzztime 10m
	go test ./schema/textfile -run '^$$' -fuzz FuzzTable -fuzztime 10m
	go test ./schema/textfile -run '^$$' -fuzz FuzzBlocks -fuzztime 10m
	go test ./cmd/quench/internal/fit -run '^$$' -fuzz FuzzText -fuzztime 10m -fuzzminimizetime 10x
	go test ./cmd/quench/internal/fit -run '^$$' -fuzz FuzzWorkbook -fuzztime 10m -fuzzminimizetime 10x

bench: build .tools/venv/bench.txt $(RELEASED)
	go run ./cmd/bench -released $(RELEASED) $(PARTS)

dist: .tools/venv/dist.txt
	sh infra/dist.sh $(VERSION) '$(LDFLAGS)' $(PLATFORMS)

distcheck: dist
	sh infra/distcheck.sh $(VERSION)

vulncheck: .tools/bin/govulncheck
	govulncheck -db "file://$$(go mod download -json golang.org/x/vulndb@latest | sed -n 's/.*"Dir": "\(.*\)".*/\1/p')/data/osv" ./cmd/quench

.tools/bin/quench-released:
	mkdir -p .tools/released
	git archive c26dd58 | tar -x -C .tools/released
	go build -C .tools/released -buildvcs=false -ldflags '-s -w' -o $(TOOLS)/bin/quench-released ./cmd/quench
	rm -rf .tools/released

.tools/bin/%:
	GOBIN=$(TOOLS)/bin go install $($*)

# Temporal's own server, from the versions that go.mod names, so that nearly all of it is compiled already.
.tools/bin/temporal-server: go.mod
	mkdir -p .tools/bin .tools/temporal
	cp go.mod go.sum .tools/temporal
	go build -modfile=.tools/temporal/go.mod -mod=mod -ldflags '-s -w' -o .tools/bin/temporal-sql-tool go.temporal.io/server/cmd/tools/sql
	go build -modfile=.tools/temporal/go.mod -mod=mod -ldflags '-s -w' -o $@ go.temporal.io/server/cmd/server

# SeaweedFS comes from conda-forge, and so does PostgreSQL unless its initdb is on the PATH.
.tools/services/bin/weed:
	micromamba create --quiet --yes --prefix $(TOOLS)/services --channel conda-forge seaweedfs=4.18 $(if $(shell command -v initdb),,postgresql) || \
		{ echo "The soak needs micromamba, to install SeaweedFS."; exit 1; }

# An emulator that is installed already will do. Otherwise Debian's static one is unpacked here.
.tools/bin/qemu-aarch64:
	rm -rf $@ .tools/qemu
	mkdir -p .tools/bin .tools/qemu
	cd .tools/qemu && if found=$$(command -v qemu-aarch64); then ln -s "$$found" ../bin/; else \
		{ apt-get download qemu-user-static || { apt-get update && apt-get download qemu-user-static; }; } && \
		dpkg -x qemu-user-static_*.deb . && cp -L usr/bin/qemu-aarch64-static ../bin/qemu-aarch64; \
	fi || { echo "The tests need qemu-aarch64: install your system's qemu-user."; exit 1; }
	rm -rf .tools/qemu

.tools/venv/%.txt: infra/requirements/%.txt
	test -x .tools/venv/bin/pip || python3 -m venv .tools/venv
	.tools/venv/bin/pip install --quiet --disable-pip-version-check -r $<
	cp $< $@
