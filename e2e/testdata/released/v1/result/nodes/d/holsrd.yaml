interfaces:
  - name: "wlan"
    address: "10.1.0.4"
    level: 1
    rate: 11000000bit
mesh_prefixes:
  - "10.1.0.0/16"
protocol: olsr
hello_interval: 250ms
tc_interval: 500ms
sysctls: false
