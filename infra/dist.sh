#!/bin/sh
# Builds dist/quench_VERSION_OS_ARCH.tar.gz and a wheel for each platform, and their checksums. `make dist` runs it.
#
#     dist.sh VERSION LDFLAGS OS_ARCH...
set -eu

version=$1 ldflags=$2
shift 2
mkdir -p dist
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# notices prints the licence files of Go and of every module in the binary, or what stands in for them.
notices() {
    printf '==== Go ====\n\n'
    cat "$(go env GOROOT)/LICENSE"
    go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/quench | sort -u |
        while read -r module release dir; do
            printf '\n==== %s %s ====\n\n' "$module" "$release"
            find "$dir" -maxdepth 1 -type f ! -name '*.go' \( -iname '*licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) | sort >"$stage/files"
            if [ ! -s "$stage/files" ] && ! grep -sil 'licen[cs]e' "$dir"/README* >"$stage/files"; then
                printf 'This module ships no licence file; see https://%s. Its sources say:\n' "$module"
                grep -rhiE 'copyright|licen[cs]e' "$dir" | sort -u
            fi
            while read -r file; do cat "$file"; done <"$stage/files"
        done
}

for platform; do
    export GOOS="${platform%_*}" GOARCH="${platform#*_}" CGO_ENABLED=0
    mkdir "$stage/$platform"
    notices >"$stage/$platform/THIRD_PARTY_NOTICES.txt"
    go build -ldflags "$ldflags" -o "$stage/$platform/quench" ./cmd/quench
    cp -R README.md CITATION.cff docs examples "$stage/$platform"
    mkdir "$stage/$platform/infra"
    cp -R infra/slurm "$stage/$platform/infra"
    tar -czf "dist/quench_${version}_$platform.tar.gz" -C "$stage/$platform" quench THIRD_PARTY_NOTICES.txt README.md CITATION.cff docs examples infra
    QUENCH_STAGE="$stage/$platform" hatchling build -t wheel
done
cd dist
set -- quench_"$version"_*.tar.gz quench-"$version"-*.whl
if command -v sha256sum >/dev/null; then sha256sum "$@"; else shasum -a 256 "$@"; fi >SHA256SUMS
cat SHA256SUMS
