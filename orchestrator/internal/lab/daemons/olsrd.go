package daemons

import (
	"fmt"
	"strings"
	"time"

	"github.com/meshbed/meshbed/daemon"
)

// olsrdConfig gives olsrd the messages, intervals and hold times that holsrd
// would have, so that the two can be mixed and compared.
func olsrdConfig(c daemon.Config) string {
	var b strings.Builder
	line := func(format string, values ...any) { fmt.Fprintf(&b, format+"\n", values...) }

	version := 4
	if c.Interfaces[0].Address.Is6() {
		version = 6
	}
	line("IpVersion %d", version)
	line("MainIp %v", c.Interfaces[0].Address)
	line(`LockFile "olsrd.lock"`)
	line("DebugLevel 0")
	line("UseNiit no")
	line("Willingness %d", c.Willingness)
	line("MprCoverage %d", c.MPRCoverage)
	line("LinkQualityFishEye 0")
	if c.Metric == daemon.ETX {
		line("LinkQualityLevel 2")
		line("LinkQualityAlgorithm %q", c.ETXEncoding)
	} else {
		line("LinkQualityLevel 0")
	}
	if c.Hysteresis {
		line("UseHysteresis yes")
	}
	if len(c.Announce) > 0 {
		line("Hna%d {", version)
		for _, prefix := range c.Announce {
			line("  %v/%d", prefix.Addr(), prefix.Bits())
		}
		line("}")
	}
	for _, in := range c.Interfaces {
		line("Interface %q {", in.Name)
		if version == 4 {
			line("  Ip4Broadcast 255.255.255.255")
		}
		timer := func(message string, interval time.Duration) {
			line("  %sInterval %.3f", message, interval.Seconds())
			line("  %sValidityTime %.3f", message, (3 * interval).Seconds())
		}
		timer("Hello", c.HelloInterval)
		timer("Tc", c.TCInterval)
		timer("Mid", c.TCInterval)
		timer("Hna", c.TCInterval)
		line("}")
	}
	return b.String()
}
