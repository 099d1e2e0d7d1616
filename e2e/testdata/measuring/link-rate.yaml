version: 1
description: A link carries no more than its own rate, and its queue drops the rest.
duration: 5s
warmup: 0s
radios:
  wlan: {rate: 11Mbit}
nodes: {a: {radios: [wlan]}, b: {radios: [wlan]}}
links:
  - {between: [a, b], rate: 200kbit}
routing: {protocol: static}
traffic:
  video: {from: a, to: b, size: 1000, rate: 1Mbit}
expect:
  - drops.queue > 150
  - delivery.received >= 115
  - delivery.received <= 120
