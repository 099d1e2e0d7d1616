package daemon

import (
	"log"
	"time"
)

// A throttle logs at most one error of each kind in a minute, so that a fault
// that lasts cannot fill a router's storage.
type throttle map[string]time.Duration

func (t throttle) report(now time.Duration, kind string, err error) {
	if err != nil && now >= t[kind] {
		t[kind] = now + time.Minute
		log.Print(err)
	}
}
