version: 1
name: morhe-paper
description: >
  Section 2 of Voorhaen, Van de Velde and Blondia: four clusters of sixteen nodes,
  of which a share is visiting another. The paper leaves the rate and the length
  of the run open: here they are 2 Mbit/s and half a minute for each call.
duration: 330s
warmup: 30s
params: {visiting: 50%}

topology: {source: "clusters:4x16"}

radios:
  cluster1: {access: csma}
  cluster2: {access: csma}
  cluster3: {access: csma}
  cluster4: {access: csma}
  backbone: {access: csma}

routing: {protocol: morhe, bundle: false}

traffic:
  call1: {pairs: 1, size: 500, rate: 16kbit, start: 30s}
  call2: {pairs: 1, size: 500, rate: 16kbit, start: 60s}
  call3: {pairs: 1, size: 500, rate: 16kbit, start: 90s}
  call4: {pairs: 1, size: 500, rate: 16kbit, start: 120s}
  call5: {pairs: 1, size: 500, rate: 16kbit, start: 150s}
  call6: {pairs: 1, size: 500, rate: 16kbit, start: 180s}
  call7: {pairs: 1, size: 500, rate: 16kbit, start: 210s}
  call8: {pairs: 1, size: 500, rate: 16kbit, start: 240s}
  call9: {pairs: 1, size: 500, rate: 16kbit, start: 270s}
  call10: {pairs: 1, size: 500, rate: 16kbit, start: 300s}
