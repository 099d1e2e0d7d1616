version: 1
description: A restarted daemon takes over its old routes.
duration: 30s
warmup: 15s
radios:
  wlan: {rate: 11Mbit, delay: 2ms}
topology: {source: "line:3"}
routing: {protocol: olsr}
traffic:
  v: {from: n1, to: n3, size: 64, rate: 20pps}
events:
  - {at: 18s, node: n1, do: kill}
  - {at: 19s, node: n1, do: start}
expect: [delivery.ratio == 1]
