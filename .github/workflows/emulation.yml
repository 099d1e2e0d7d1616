name: Emulation

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  scenario:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    strategy:
      fail-fast: false
      matrix:
        source: [rescue, detour, holsr-figure1]
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/run
        with:
          source: ${{ matrix.source }}
          artifact: ${{ matrix.source }}

  sweep:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - run: make build
      - run: >-
          bin/meshbed sweep holsr-paper --backend virtual --seeds 4
          --vary routing.protocol=olsr,holsr --vary params.pause=0s,300s,600s
          --shard ${{ matrix.shard }}/${{ strategy.job-total }} --out shard
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: shard-${{ matrix.shard }}
          path: shard

  merge:
    needs: sweep
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - uses: actions/download-artifact@v7
        with:
          pattern: shard-*
          path: shards
      - run: make build
      - run: bin/meshbed report shards/* --out sweep
      - uses: actions/upload-artifact@v6
        with:
          name: sweep
          path: sweep
