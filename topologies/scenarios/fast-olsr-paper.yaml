version: 1
name: fast-olsr-paper
description: >
  Section 5 of Benzaid, Minet and Al Agha: a mobile drives nine laps at 90 km/h through
  six cells that touch but do not overlap, while the centre sends it a stream. The
  paper leaves the rates open: here they are 2 Mbit/s and 50 packets a second.
duration: 258s
warmup: 20s
params: {speed: 90km/h, interval: 100ms, mode: always}

radios:
  wlan: {rate: 2Mbit, range: 60m}

nodes:
  C: {radios: [wlan], position: [0, 0]}
  m1: {radios: [wlan], position: [120, 0]}
  m2: {radios: [wlan], position: [60, 103.93]}
  m3: {radios: [wlan], position: [-60, 103.93]}
  m4: {radios: [wlan], position: [-120, 0]}
  m5: {radios: [wlan], position: [-60, -103.93]}
  m6: {radios: [wlan], position: [60, -103.93]}
  mobile:
    radios: [wlan]
    mobility: {model: circle, center: [0, 0], radius: 103.93m, speed: "${speed}"}
    routing:
      fast-olsr: {mode: "${mode}", interval: "${interval}"}

links:
  - {between: [C, m1]}
  - {between: [C, m2]}
  - {between: [C, m3]}
  - {between: [C, m4]}
  - {between: [C, m5]}
  - {between: [C, m6]}

routing: {protocol: fast-olsr}

traffic:
  stream: {from: C, to: mobile, size: 64, rate: 50pps}
