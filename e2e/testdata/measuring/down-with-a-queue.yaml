version: 1
description: The frames that wait at a node when it goes down count as queue drops.
duration: 8s
warmup: 1s
radios:
  wlan: {rate: 250kbit}
topology: {source: "line:2"}
routing: {protocol: static}
traffic:
  v: {from: n1, to: n2, size: 1000, rate: 60pps, stop: 4s}
events:
  - {at: 4s, node: n1, do: down}
