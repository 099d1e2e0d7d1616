version: 1
name: rescue
description: >
  Two search parties on foot, their trucks, a helicopter and a base, on three
  radio levels. A truck fails, and its cluster finds another head.
duration: 55s
warmup: 15s
params: {pause: 5s}

radios:
  handheld: {level: 1, rate: 1Mbit, range: 250m, delay: 2ms, jitter: 1ms, loss: 0.2%}
  vehicle:  {level: 2, rate: 5.5Mbit, range: 750m, delay: 1ms}
  trunk:    {level: 3, rate: 11Mbit, delay: 10ms}

nodes:
  west:
    count: 6
    radios: [handheld]
    area: [0, 0, 500, 250]
    mobility: &walk {model: random-waypoint, speed: [0.5m/s, 2m/s], pause: "${pause}"}
  east:
    count: 6
    radios: [handheld]
    area: [1000, 0, 1500, 250]
    mobility: *walk
  camp:   {radios: [handheld], position: [110, 125]}
  mast:   {radios: [handheld], position: [250, 125]}
  truck1: {radios: [handheld, vehicle], position: [120, 30]}
  truck2: {radios: [handheld, vehicle], position: [390, 125]}
  truck3: {radios: [handheld, vehicle], position: [1130, 125]}
  truck4: {radios: [handheld, vehicle], position: [1370, 125]}
  heli:
    radios: [vehicle, trunk]
    mobility: {model: circle, center: [750, 125], radius: 80m, speed: 60km/h}
  base: {radios: [trunk], position: [750, 600]}

links:
  - {between: [heli, base]}

routing: {protocol: holsr, hello_interval: 1s, tc_interval: 2s}

traffic:
  voice:   {from: camp, to: base, size: 64, rate: 10pps}
  reports: {from: east, to: base, size: 256, rate: 2pps}
  chatter: {pairs: 5, size: 128, rate: 2pps}

events:
  - {at: 27s, expect: nodes.camp.heads.1 == truck1}
  - {at: 28s, node: truck1, do: down}
  - {at: 54s, expect: nodes.camp.heads.1 == truck2}

expect:
  - nodes.truck2.heads.2 == heli
  - flows.voice.ratio >= 60%
  - flows.reports.ratio >= 80%
  - reachability >= 90%
  - loops == 0
