version: 1
description: This node's loss cuts 39 routers off, and the summary says so.
duration: 90s
topology: {source: ninux-roma.json}   # the spec sets its path
routing: {protocol: olsr, metric: etx}
events:
  - {at: 40s, node: 172.16.159.25, do: down}
expect: ["events[0].cut_off == 39"]
