package fastolsr

import (
	"net/netip"
	"time"
)

// A status is the state of Fast-OLSR on one instance.
type status struct {
	Level int  `json:"level"`
	Fast  bool `json:"fast"`
	// Entries counts the switches into fast mode.
	Entries  int     `json:"entries"`
	Interval float64 `json:"interval_ms,omitempty"`
	// Relays serve this node, and Mobiles are served by it.
	Relays  []netip.Addr `json:"relays,omitempty"`
	Mobiles []netip.Addr `json:"mobiles,omitempty"`
}

func describe(agents []*agent) (all []status) {
	for _, a := range agents {
		s := status{Level: a.in.Level(), Fast: a.mobile.fast, Entries: a.entries, Relays: a.mobile.appendRelays(nil)}
		if s.Fast {
			s.Interval = float64(a.mobile.interval) / float64(time.Millisecond)
		}
		for _, m := range a.relay.mobiles {
			s.Mobiles = append(s.Mobiles, m.address)
		}
		all = append(all, s)
	}
	return all
}
