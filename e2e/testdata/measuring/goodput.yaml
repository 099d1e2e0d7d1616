version: 1
description: Goodput does not pass the radio's rate, though the queue drains after the flow has stopped.
duration: 12s
warmup: 0s
radios: {wlan: {rate: 100kbit}}
topology: {source: "line:2"}
routing: {protocol: static}
traffic:
  burst: {from: n1, to: n2, size: 1000, rate: 400kbit, start: 1s, stop: 3s}
expect: ["flows.burst.goodput_bps <= 100kbit"]
