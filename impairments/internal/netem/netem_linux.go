package netem

import (
	"errors"
	"fmt"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments/internal/channel"
	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// Medium is an open netem medium.
type Medium struct {
	watcher *watcher
	pump    *hub.Pump

	mu     sync.Mutex
	wiring *wiring
	closed bool
	// stats is the last good reading, and fault is why one failed.
	stats hub.Stats
	fault error
}

// Open sets up traffic control in a hub. All links are down.
func Open(config hub.Config) (_ *Medium, err error) {
	for _, radio := range config.Radios {
		if reason := radio.NeedsAir(); reason != "" {
			return nil, fmt.Errorf("radio %s has %s, which only the air medium can do", radio.Name, reason)
		}
	}
	c, err := dial(config.Hub)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, unix.Close(c.fd))
		}
	}()
	m := new(Medium)
	if m.wiring, err = newWiring(c, &config); err != nil {
		return nil, explain(err)
	}
	if m.watcher, err = newWatcher(m.wiring); err != nil {
		return nil, err
	}
	if m.pump, err = hub.StartPump(m.watcher.ring, m.watcher.step); err != nil {
		return nil, errors.Join(err, m.watcher.ring.Close())
	}
	return m, nil
}

// SetLinks puts links into the given state, one after the other.
func (m *Medium) SetLinks(links []channel.Link) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return errors.New("the netem medium is closed")
	}
	for _, link := range links {
		if err := m.wiring.config.Check(link); err != nil {
			return err
		}
		if link.Up && link.Jitter > channel.MaxNetemJitter {
			return fmt.Errorf("netem cannot do a jitter of %v, only up to %v; use the air medium", link.Jitter, channel.MaxNetemJitter)
		}
	}
	for _, link := range links {
		if err := m.wiring.set(link); err != nil {
			return errors.Join(err, m.wiring.flush())
		}
	}
	return m.wiring.flush()
}

// Flush drops the frames that wait at a port.
func (m *Medium) Flush(at channel.Port) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return nil
	}
	return m.wiring.empty(at)
}

// Stats returns the counts since Open. Its cost grows with the number of links.
func (m *Medium) Stats() hub.Stats {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.closed {
		m.read()
	}
	return m.stats
}

func (m *Medium) read() {
	stats, err := m.wiring.count()
	if err != nil {
		m.fault = fmt.Errorf("read netem's counters: %w", err)
		return
	}
	m.watcher.addTo(&stats)
	m.stats = stats
}

// Close stops watching. The qdiscs go with the hub's namespace.
func (m *Medium) Close() error {
	err := m.pump.Stop()
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return err
	}
	m.read()
	m.closed = true
	return errors.Join(err, m.fault, m.watcher.ring.Close(), unix.Close(m.wiring.fd))
}
