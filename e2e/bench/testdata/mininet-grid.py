"""Builds a square grid of hosts in Mininet, and prints the seconds that setup and teardown took."""

import sys
import time

from mininet.net import Mininet

side = int(sys.argv[1])
began = time.monotonic()
net = Mininet(controller=None)
hosts = [net.addHost(f"n{i + 1}") for i in range(side * side)]
for i, host in enumerate(hosts):
    if (i + 1) % side:
        net.addLink(host, hosts[i + 1])
    if i + side < len(hosts):
        net.addLink(host, hosts[i + side])
net.start()
ready = time.monotonic()
net.stop()
print(ready - began, time.monotonic() - ready)
