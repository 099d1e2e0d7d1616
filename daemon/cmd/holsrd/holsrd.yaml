# An example of /etc/holsrd.yaml. Only the interfaces are required.
# Check a file with: holsrd --config FILE --check

# The first interface carries the node's main address.
interfaces:
  - wlan0
  # - {name: wlan1, address: 10.1.0.1, level: 2, rate: 54Mbit}

# One daemon serves one address family.
ip: 4

# holsr, olsr, morhe or trees, optionally with +iolsr and +fast-olsr.
protocol: holsr
hello_interval: 2s
tc_interval: 5s

# This lets the node join a mesh of olsrd with its default settings.
# metric: etx

# The networks behind this node. 0.0.0.0/0 offers its uplink to the mesh.
# announce: [192.168.1.0/24]

# OLSR has no authentication: any neighbour can announce any network.
# accept: [10.0.0.0/8]
# reject: [10.99.0.0/16]

# Status, NetJSON and Prometheus metrics on 127.0.0.1.
# http: 9698
