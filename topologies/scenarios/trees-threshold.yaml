version: 1
name: trees-threshold
description: >
  A network that grows past the threshold of OLSR trees and shrinks again. A
  convoy of 40 nodes parks beside a town of 40 for three minutes, while
  flows go on within each.
duration: 420s
warmup: 20s

radios:
  wlan: {rate: 11Mbit, range: 250m, delay: 1ms}

nodes:
  town: {count: 40, radios: [wlan], area: [0, 0, 700, 700]}
  convoy:
    count: 40
    radios: [wlan]
    mobility:
      model: group
      radius: 350m
      drift: 0m/s
      points: [[0s, 2000, 350], [50s, 2000, 350], [70s, 850, 350], [250s, 850, 350], [270s, 2000, 350]]

routing: {protocol: trees, trees: {threshold: 60}}

traffic:
  local: {pairs: 30, size: 64, rate: 2pps}

events:
  - {at: 50s, expect: control.by_type.BRANCH.messages == 0}
  - {at: 240s, expect: control.by_type.TREE_MODE.messages > 0}

expect:
  - reachability == 1
  - stretch == 1
  - delivery.ratio >= 99%
