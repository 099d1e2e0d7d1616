version: 1
duration: 12s
warmup: 4s
params:
  delay: 2ms
radios:
  wlan: {rate: 11Mbit, delay: '${delay}'}
topology:
  source: source/edges.csv
nodes:
  c: {announce: [192.0.2.0/24]}
routing:
  protocol: olsr
  hello_interval: 250ms
  tc_interval: 500ms
traffic:
  voice: {from: a, to: b, size: 64, rate: 10pps}
  out: {from: a, to: 192.0.2.1}
  any: {pairs: 2}
events:
  - {at: 5s, link: [a, b], do: down}
  - {at: 9s, expect: reachability == 1}
expect:
  - events[0].recovery_s < 4
  - flows.voice.path == [a, d, c, b]
  - delivery.ratio > 50%
name: square
