package holsr

import (
	"net/netip"
	"testing"
	"time"
)

func TestElection(t *testing.T) {
	a, b := address(1), address(2)
	near, far, child := address(11), address(12), address(13)
	e := election{hold: 10 * time.Second}
	for _, step := range []struct {
		name       string
		at         time.Duration
		from       netip.Addr
		heard, say cia
	}{
		{"joins the first head", 0, far, cia{b, 50, 3}, cia{b, 50, 4}},
		{"prefers the lower of two as near", 0, near, cia{a, 7, 3}, cia{a, 7, 4}},
		{"prefers the nearer", 0, far, cia{b, 51, 1}, cia{b, 51, 2}},
		{"goes back to one as near as it was", 0, far, cia{b, 51, lostHead}, cia{a, 7, 4}},
		{"ignores its child", 0, child, cia{a, 7, 5}, cia{a, 7, 4}},
		{"does not follow its child", 0, near, cia{a, 7, lostHead}, cia{}},
		{"moves away on newer news", 0, child, cia{a, 8, 5}, cia{a, 8, 6}},
		{"does not count upward", 0, child, cia{a, 8, 7}, cia{}},
		{"forgets a head after the hold", 11 * time.Second, child, cia{a, 2, 7}, cia{a, 2, 8}},
		{"follows a restarted head's numbers", 11 * time.Second, a, cia{a, 40000, 0}, cia{a, 40000, 1}},
	} {
		expired := e.expire(step.at)
		if e.hear(offer{step.heard, step.from, time.Hour}) || expired {
			e.choose(step.at, func(offer) (uint32, bool) { return 1, true })
		}
		if e.chosen != step.say {
			t.Fatalf("a node %s: it announces %v, not %v", step.name, e.chosen, step.say)
		}
	}
}
