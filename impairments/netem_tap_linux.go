package impairments

import (
	"sync"
	"time"

	"github.com/meshbed/meshbed/impairments/internal/hub"
	"github.com/meshbed/meshbed/impairments/internal/netem"
)

// netemTap shows the Tap the frames that the kernel carries: as sent where they
// fan out, after the shaper, and as received where they leave the hub.
type netemTap struct {
	config             *MediumConfig
	senders, receivers map[int]Port

	mu   sync.Mutex
	ring *hub.Ring
	late Lateness
}

func newNetemTap(config *MediumConfig, kernel *netem.Switch) (*netemTap, error) {
	t := &netemTap{config: config, senders: map[int]Port{}, receivers: map[int]Port{}}
	for p, ifindex := range config.Ifindex {
		t.senders[kernel.FanOut(p)] = Port(p)
		t.receivers[ifindex] = Port(p)
	}
	var err error
	t.ring, err = hub.OpenRing(config.Hub, len(config.Ports), func(fd int) error {
		if config.TapAll {
			return nil
		}
		return hub.KeepControl(fd, config.ControlPorts)
	})
	return t, err
}

func (t *netemTap) step(time.Time) (wake time.Duration) {
	const batch = 256
	t.mu.Lock()
	defer t.mu.Unlock()
	for range batch {
		packet, ok := t.ring.Peek()
		if !ok {
			return hub.Never
		}
		t.late.Add(packet.Age(time.Now()))
		if t.config.TapAll || hub.IsControl(packet.Frame, t.config.ControlPorts) {
			t.show(packet)
		}
		t.ring.Release()
	}
	return 0
}

func (t *netemTap) show(packet hub.Packet) {
	if !packet.Outgoing {
		if from, ok := t.senders[packet.Ifindex]; ok {
			t.config.Tap.Sent(from, packet.Frame)
		}
	} else if at, ok := t.receivers[packet.Ifindex]; ok {
		if to := Port(hub.Destination(packet.Frame, len(t.receivers))); to == at || to == Broadcast {
			t.config.Tap.Received(at, packet.Frame)
		}
	}
}

func (t *netemTap) addTo(stats *Stats) {
	t.mu.Lock()
	defer t.mu.Unlock()
	stats.Late = t.late
	stats.HostDrops += t.ring.Lost()
}
