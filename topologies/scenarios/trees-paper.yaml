version: 1
name: trees-paper
description: >
  OLSR trees on 500 nodes at random, with about 10 neighbours each. The paper has
  no experiment of its own; change the size with --set params.nodes=1000.
duration: 120s
warmup: 60s
params: {nodes: 500}

radios:
  wlan: {rate: 54Mbit}

topology: {source: "random:${nodes}", radio: wlan}

routing: {protocol: trees}

traffic:
  load: {pairs: 10, size: 64, rate: 4pps}

expect:
  - reachability == 1
  - loops == 0
  - stretch <= 1.5
