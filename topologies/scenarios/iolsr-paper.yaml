version: 1
name: iolsr-paper
description: >
  Section IV of Larsen, Flathagen, Pham and Landmark: 40 fixed sensors report to a sink
  once a second, over links that fail in bursts of up to 3 s. The probability of a
  burst is ours, as the paper's text gives none.
duration: 5900s
warmup: 600s
params: {burst: 0.01%}

radios:
  wlan:
    rate: 2Mbit
    basic_rate: 1Mbit
    range: 250m
    sense_range: 550m
    access: csma
    queue: 30
    notify: true
    burst: {probability: "${burst}", duration: [0s, 3s]}

nodes:
  sink: {radios: [wlan], area: &field [0, 0, 1500, 300]}
  sensor: {count: 39, radios: [wlan], area: *field}

routing: {protocol: iolsr}

traffic:
  readings: {from: sensor, to: sink, size: 50, rate: 1pps}
