version: 1
description: Ten nodes that mostly cannot hear each other, which connectivity and delivery both show.
duration: 60s
params: {n: 10}
radios:
  wlan: {rate: 2Mbit, range: 250m, access: csma}
nodes:
  n: {count: "${n}", area: [0, 0, 1500, 1500]}
routing: {protocol: olsr}
traffic:
  cbr: {pairs: 40, among: all}
expect: [connectivity < 30%, delivery.ratio < 40%]
