version: 1
description: n2 is without a gateway for about 5 s, which recovery and outage both show.
duration: 90s
topology: {source: "line:5"}
routing: {protocol: olsr}
nodes:
  n1: {announce: [0.0.0.0/0]}
  n5: {announce: [0.0.0.0/0]}
traffic:
  inet: {from: n2, to: 192.0.2.1, rate: 10pps}
events:
  - {at: 40s, node: n1, do: down}
expect: ["events[0].recovery_s > 3", flows.inet.outage_s > 3]
