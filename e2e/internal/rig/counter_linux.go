package rig

import (
	"encoding/binary"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
)

// counter is a Tap that counts UDP frames. Only delivered may be read while the
// medium is open.
type counter struct {
	delivered                    atomic.Uint64
	controlSent, controlReceived int
}

func isUDP(frame []byte) bool { return len(frame) >= Headers && frame[23] == unix.IPPROTO_UDP }

func isControl(frame []byte) bool {
	return isUDP(frame) && binary.BigEndian.Uint16(frame[36:]) == ControlPort
}

func (c *counter) Sent(_ impairments.Port, frame []byte) {
	if isControl(frame) {
		c.controlSent++
	}
}

func (c *counter) Received(_ impairments.Port, frame []byte) {
	if isUDP(frame) {
		c.delivered.Add(1)
	}
	if isControl(frame) {
		c.controlReceived++
	}
}

func (*counter) Dropped(_, _ impairments.Port, _ []byte, _ impairments.Cause) {}
func (*counter) Undeliverable(_, _ impairments.Port)                          {}
