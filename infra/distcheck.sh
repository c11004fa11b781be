#!/bin/sh
# Installs quench in each way that the README gives, and runs it outside the checkout. `make distcheck` runs it.
#
#     distcheck.sh VERSION
set -eu

version=$1 checkout=$PWD
archive=$checkout/dist/quench_${version}_$(go env GOHOSTOS)_$(go env GOHOSTARCH).tar.gz
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

wheel() {
    python3 -m venv .
    bin/pip install --quiet --disable-pip-version-check --no-index --find-links "$checkout/dist" "quench==$version"
}

archive() {
    mkdir bin
    tar -xzf "$archive" -C bin
}

git_url() {
    python3 -m venv .
    bin/pip install --quiet --disable-pip-version-check "git+file://$checkout@$(git -C "$checkout" rev-parse HEAD)"
}

for way in wheel archive git_url; do
    mkdir "$scratch/$way"
    cd "$scratch/$way"
    began=$(date +%s)
    $way
    # Nothing else is on the PATH, so neither is Go.
    for command in 'init sweep.yaml' 'run sweep.yaml' 'report results/sweep --out report'; do
        PATH=$PWD/bin /bin/sh -c "quench $command" >log 2>&1 || { cat log; exit 1; }
    done
    test -s report/index.html
    echo "$way: installed, and ran init, run and report, in $(($(date +%s) - began)) s"
done
