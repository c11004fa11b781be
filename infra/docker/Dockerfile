# From the top of the checkout: docker build -f infra/docker/Dockerfile -t quench .
FROM golang:1.26 AS build
WORKDIR /src
COPY . .
# The caches spare every build but the first from compiling Temporal.
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build \
    CGO_ENABLED=0 GOTOOLCHAIN=auto go build -trimpath -ldflags='-s -w' -o /quench ./cmd/quench

# Alpine brings the root certificates for S3, and a cat to fetch the server's profile with.
FROM alpine:3.22
RUN adduser -D -u 10001 quench
COPY --from=build /quench /usr/local/bin/quench
USER 10001
WORKDIR /home/quench
ENTRYPOINT ["quench"]
