package impairments

import (
	"errors"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// readBatch bounds the frames read before those that are due are written.
const readBatch = 64

// airMedium reads every frame from a hub, lets a Channel decide its fate, and
// writes it out to each receiver on time.
type airMedium struct {
	config MediumConfig
	portOf map[int]Port
	loop   *hub.Loop

	mu      sync.Mutex
	closed  bool
	ring    *hub.Ring
	channel *Channel
	sink    airSink
	// clock is how far the channel has got. Under load it trails real time.
	clock time.Duration
}

// openAir starts to carry frames. All links are down.
func openAir(config MediumConfig) (*airMedium, error) {
	ring, err := hub.OpenRing(config.Hub, len(config.Ports), func(fd int) error {
		// Both only save time, so a kernel that lacks them will do.
		_ = unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_IGNORE_OUTGOING, 1)
		_ = unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_QDISC_BYPASS, 1)
		return nil
	})
	if err != nil {
		return nil, err
	}
	m := &airMedium{config: config, ring: ring, portOf: make(map[int]Port)}
	for port, ifindex := range config.Ifindex {
		m.portOf[ifindex] = Port(port)
	}
	m.sink.tap, m.sink.ifindex, m.sink.out.FD = config.Tap, config.Ifindex, ring.FD
	m.channel = NewChannel(config.Config, &m.sink)
	if m.loop, err = hub.StartLoop(ring, m.step); err != nil {
		return nil, errors.Join(err, ring.Close())
	}
	return m, nil
}

// step feeds frames to the channel at the time the kernel saw them. Time spent
// in the ring so counts as lateness, and does not add to a link's delay.
func (m *airMedium) step(start time.Time) (wake time.Duration) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.sink.start = start
	defer m.sink.flush()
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

func (m *airMedium) advance(to time.Duration) {
	m.clock = max(m.clock, to)
	m.channel.Advance(m.clock)
}

func (m *airMedium) send(from Port, frame []byte) {
	id, ok := m.sink.hold(frame)
	if !ok {
		return
	}
	m.channel.Send(m.clock, Frame{
		From:    from,
		To:      Port(hub.Destination(frame, len(m.config.Ports))),
		Size:    len(frame),
		Control: hub.IsControl(frame, m.config.ControlPorts),
		ID:      id,
	})
}

// SetLinks puts links into the given state, all at one instant.
func (m *airMedium) SetLinks(links []Link) error {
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
func (m *airMedium) Flush(at Port) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.channel.Flush(m.clock, at)
	return nil
}

// Stats returns the counts since Open.
func (m *airMedium) Stats() Stats {
	m.mu.Lock()
	defer m.mu.Unlock()
	stats := m.sink.stats
	stats.HostDrops += m.ring.Lost()
	return stats
}

// Close stops the medium. Frames still on their way are forgotten.
func (m *airMedium) Close() error {
	err := m.loop.Stop()
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return err
	}
	m.closed = true
	return errors.Join(err, m.ring.Close())
}
