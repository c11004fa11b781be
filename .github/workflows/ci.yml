name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  # One job, so that the release files reuse the long first build of the tests.
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install the emulator for the tests on arm64
        run: sudo apt-get update && sudo apt-get install -y qemu-user
      - run: .ci/run
      - name: Build the release files, and install them
        run: make distcheck
      - name: Build those of the other platforms
        if: github.ref_type == 'tag'
        run: make dist PLATFORMS="linux_arm64 darwin_arm64"
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: dist/
          if-no-files-found: error
