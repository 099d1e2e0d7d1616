package air

import (
	"errors"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments/internal/channel"
	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// readBatch bounds the frames read before those that are due are written.
const readBatch = 64

// Medium is an open air medium.
type Medium struct {
	config hub.Config
	portOf map[int]channel.Port
	pump   *hub.Pump

	mu      sync.Mutex
	closed  bool
	ring    *hub.Ring
	channel *channel.Channel
	relay   relay
	// clock is how far the channel has got. Under load it trails real time.
	clock time.Duration
}

// Open starts to carry frames. All links are down.
func Open(config hub.Config) (*Medium, error) {
	ring, err := hub.OpenRing(&config, func(fd int) error {
		// Both only save time, so a kernel that lacks them will do.
		_ = unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_IGNORE_OUTGOING, 1)
		_ = unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_QDISC_BYPASS, 1)
		return nil
	})
	if err != nil {
		return nil, err
	}
	m := &Medium{config: config, ring: ring, portOf: make(map[int]channel.Port)}
	for port, ifindex := range config.Ifindex {
		m.portOf[ifindex] = channel.Port(port)
	}
	m.relay.tap, m.relay.ifindex, m.relay.out.fd = config.Tap, config.Ifindex, ring.FD
	m.channel = channel.New(config.Config, &m.relay)
	if m.pump, err = hub.StartPump(ring, m.step); err != nil {
		return nil, errors.Join(err, ring.Close())
	}
	return m, nil
}

// step feeds frames to the channel at the time the kernel saw them. Time spent
// in the ring so counts as lateness, and does not add to a link's delay.
func (m *Medium) step(start time.Time) (wake time.Duration) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.relay.start = start
	defer m.relay.flush()
	now := time.Now()
	for range readBatch {
		packet, ok := m.ring.Peek()
		if !ok {
			m.advance(now.Sub(start))
			if next, ok := m.channel.Next(); ok {
				return next
			}
			return hub.Never
		}
		if from, ok := m.portOf[packet.Ifindex]; ok && !packet.Outgoing {
			// A frame newer than the last look at the clock must not start early.
			if packet.Age(now) == 0 {
				now = time.Now()
			}
			m.advance(now.Sub(start) - packet.Age(now))
			m.send(from, packet.Frame)
		}
		m.ring.Release()
	}
	return 0
}

func (m *Medium) advance(to time.Duration) {
	m.clock = max(m.clock, to)
	m.channel.Advance(m.clock)
}

func (m *Medium) send(from channel.Port, frame []byte) {
	id, ok := m.relay.hold(frame)
	if !ok {
		return
	}
	m.channel.Send(m.clock, channel.Frame{
		From:    from,
		To:      hub.Destination(frame, len(m.config.Ports)),
		Size:    len(frame),
		Control: hub.IsControl(frame, m.config.ControlPorts),
		ID:      id,
	})
}

// SetLinks puts links into the given state, all at one instant.
func (m *Medium) SetLinks(links []channel.Link) error {
	for _, link := range links {
		if err := m.config.Check(link); err != nil {
			return err
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, link := range links {
		m.channel.SetLink(m.clock, link)
	}
	return nil
}

// Flush drops the frames that wait at a port.
func (m *Medium) Flush(at channel.Port) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.channel.Flush(m.clock, at)
	return nil
}

// Stats returns the counts since Open.
func (m *Medium) Stats() hub.Stats {
	m.mu.Lock()
	defer m.mu.Unlock()
	stats := m.relay.stats
	stats.HostDrops += m.ring.Lost()
	return stats
}

// Close stops the medium. Frames still on their way are forgotten.
func (m *Medium) Close() error {
	err := m.pump.Stop()
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return err
	}
	m.closed = true
	return errors.Join(err, m.ring.Close())
}
