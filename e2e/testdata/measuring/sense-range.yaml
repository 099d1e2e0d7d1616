version: 1
description: sense_range works among generated nodes as among placed ones.
duration: 22s
warmup: 0s
radios: {wlan: {rate: 1Mbit, access: csma, range: 250m, sense_range: 450m}}
topology: {source: "line:3"}   # neighbours 200 m apart, so n1 and n3 are 400 m apart
routing: {protocol: static}
traffic:
  west: {from: n1, to: n2, size: 1000, rate: 300kbit}
  east: {from: n3, to: n2, size: 1000, rate: 350kbit}
expect: [delivery.ratio >= 95%]
