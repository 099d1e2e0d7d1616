version: 1
description: An event that touches nobody is not blamed for what movement does.
duration: 120s
nodes:
  n: {count: 20, area: [0,0,900,300], mobility: {model: random-waypoint, speed: [1m/s, 10m/s]}}
  x: {position: [90000, 0]}     # 90 km away, never linked to anybody
routing: {protocol: olsr}
events:
  - {at: 40s, node: x, do: down}
traffic:
  load: {pairs: 10}
expect: ["events[0].cut_off == 0"]
