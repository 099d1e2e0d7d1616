package daemons

import (
	"fmt"
	"strings"

	"github.com/meshbed/meshbed/daemon"
)

// babeldConfig treats every radio as wireless, and announces the node's own
// addresses and networks and nothing else.
func babeldConfig(c daemon.Config) string {
	var b strings.Builder
	b.WriteString("skip-kernel-setup true\n")
	for _, in := range c.Interfaces {
		fmt.Fprintf(&b, "interface %s type wireless hello-interval %.2f\n", in.Name, c.HelloInterval.Seconds())
	}
	for _, in := range c.Interfaces {
		fmt.Fprintf(&b, "redistribute local ip %v/%d allow\n", in.Address, in.Address.BitLen())
	}
	b.WriteString("redistribute local deny\n")
	for _, prefix := range c.Announce {
		fmt.Fprintf(&b, "redistribute ip %v eq %d allow\n", prefix, prefix.Bits())
	}
	return b.String()
}
