package lab

import (
	"fmt"
	"strings"

	"github.com/meshbed/meshbed/topologies"
)

// Hosts returns the /etc/hosts of a lab. A hostname stands for the node's main
// address, and HOSTNAME.RADIO for the address of one radio.
func Hosts(plan *topologies.Plan) string {
	var b strings.Builder
	b.WriteString("127.0.0.1 localhost\n::1 localhost\n")
	for _, node := range plan.Nodes {
		for i, index := range node.Ports {
			port := plan.Ports[index]
			fmt.Fprint(&b, port.Address, " ")
			if i == 0 {
				fmt.Fprint(&b, node.Hostname, " ")
			}
			fmt.Fprintf(&b, "%s.%s\n", node.Hostname, plan.Radios[port.Radio].Name)
		}
	}
	return b.String()
}
