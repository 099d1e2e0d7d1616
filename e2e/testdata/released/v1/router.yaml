interfaces:
  - wlan
  - {name: trunk, address: 10.2.0.1, level: 2, subnet: 10.1.0.0/24, rate: 54Mbit, mtu: 1400}
ip: 4
announce: [192.0.2.0/24]
accept: [10.0.0.0/8, 192.0.2.0/24]
reject: [10.99.0.0/16]
mesh_prefixes: [10.1.0.0/16]
status_socket: "@holsrd"
http: 9698
route_protocol: 98
route_table: 254
route_metric: 32768
sysctls: false
monitor: true
protocol: holsr
hello_interval: 250ms
tc_interval: 500ms
