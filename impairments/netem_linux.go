package impairments

import (
	"errors"
	"fmt"
	"sync"

	"github.com/meshbed/meshbed/impairments/internal/hub"
	"github.com/meshbed/meshbed/impairments/internal/netem"
)

// netemMedium leaves frames to the kernel's traffic control, and only watches them.
type netemMedium struct {
	config MediumConfig
	tap    *netemTap
	loop   *hub.Loop

	mu     sync.Mutex
	kernel *netem.Switch
	closed bool
	// stats is the last good reading, and fault is why one failed.
	stats Stats
	fault error
}

// openNetem sets up traffic control in a hub. All links are down.
func openNetem(config MediumConfig) (_ *netemMedium, err error) {
	for _, radio := range config.Radios {
		if reason := radio.NeedsAir(); reason != "" {
			return nil, fmt.Errorf("radio %s has %s, which only the air medium can do", radio.Name, reason)
		}
	}
	ports := make([]netem.Port, len(config.Ports))
	for p, index := range config.Ports {
		radio := &config.Radios[index]
		ports[p] = netem.Port{Ifindex: config.Ifindex[p], Rate: int64(radio.Rate), Queue: radio.QueueLimit()}
	}
	m := &netemMedium{config: config}
	if m.kernel, err = netem.Open(config.Hub, ports, config.Overhear); err != nil {
		return nil, err
	}
	if m.tap, err = newNetemTap(&m.config, m.kernel); err != nil {
		return nil, errors.Join(err, m.kernel.Close())
	}
	if m.loop, err = hub.StartLoop(m.tap.ring, m.tap.step); err != nil {
		return nil, errors.Join(err, m.tap.ring.Close(), m.kernel.Close())
	}
	return m, nil
}

// SetLinks puts links into the given state, one after the other.
func (m *netemMedium) SetLinks(links []Link) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return errors.New("the netem medium is closed")
	}
	for _, link := range links {
		if err := m.config.Check(link); err != nil {
			return err
		}
		if link.Up && link.Jitter > maxNetemJitter {
			return fmt.Errorf("netem cannot do a jitter of %v, only up to %v; use the air medium", link.Jitter, maxNetemJitter)
		}
	}
	states := make([]netem.Link, len(links))
	for i, l := range links {
		states[i] = netem.Link{
			From: int(l.From), To: int(l.To), Up: l.Up,
			Delay: l.Delay, Jitter: l.Jitter, Loss: l.Loss, Rate: int64(l.Rate),
		}
	}
	return m.kernel.Set(states...)
}

// Flush drops the frames that wait at a port.
func (m *netemMedium) Flush(at Port) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return nil
	}
	return m.kernel.Flush(int(at))
}

// Stats returns the counts since Open. Its cost grows with the number of links.
func (m *netemMedium) Stats() Stats {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.closed {
		m.read()
	}
	return m.stats
}

func (m *netemMedium) read() {
	counters, err := m.kernel.Counters()
	if err != nil {
		m.fault = fmt.Errorf("read netem's counters: %w", err)
		return
	}
	m.stats = Stats{
		Frames: counters.Frames, HostDrops: counters.HostDrops,
		Drops: [Causes]uint64{DropLoss: counters.LossDrops, DropQueue: counters.QueueDrops, DropOutOfRange: counters.RangeDrops},
	}
	m.tap.addTo(&m.stats)
}

// Close stops watching. The qdiscs go with the hub's namespace.
func (m *netemMedium) Close() error {
	err := m.loop.Stop()
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return err
	}
	m.read()
	m.closed = true
	return errors.Join(err, m.fault, m.tap.ring.Close(), m.kernel.Close())
}
