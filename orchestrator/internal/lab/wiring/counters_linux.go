package wiring

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
)

// Unrouted counts the packets that a node has received and could not pass on,
// for want of a route or because a loop had used up their hops.
func (n *Network) Unrouted(node int) (count int64, err error) {
	file, read := "snmp", unrouted4
	if n.plan.IPv6 {
		file, read = "snmp6", unrouted6
	}
	err = nsenter.Do(n.nodes[node].Namespace, func() error {
		text, err := os.ReadFile("/proc/thread-self/net/" + file)
		count = read(string(text))
		return err
	})
	if err != nil {
		return 0, fmt.Errorf("node %s: read the IP counters: %w", n.plan.Nodes[node].Name, err)
	}
	return count, nil
}

// unrouted4 takes the balance, since no IPv4 counter covers a route of type
// unreachable. The file starts with a line of names and a line of values.
func unrouted4(snmp string) int64 {
	first, rest, _ := strings.Cut(snmp, "\n")
	second, _, _ := strings.Cut(rest, "\n")
	names, values := strings.Fields(first), strings.Fields(second)
	c := map[string]int64{}
	for i := range min(len(names), len(values)) {
		c[names[i]], _ = strconv.ParseInt(values[i], 10, 64)
	}
	fragments := c["ReasmReqds"] - c["ReasmOKs"]
	return c["InReceives"] - fragments - c["InDelivers"] - c["InUnknownProtos"] - c["ForwDatagrams"]
}

// unrouted6 reads a file with a name and a value on each line.
func unrouted6(snmp6 string) (count int64) {
	fields := strings.Fields(snmp6)
	for i := 0; i+1 < len(fields); i += 2 {
		if fields[i] == "Ip6InNoRoutes" || fields[i] == "Ip6InHdrErrors" {
			value, _ := strconv.ParseInt(fields[i+1], 10, 64)
			count += value
		}
	}
	return count
}
