package daemon

import (
	"cmp"
	"errors"
	"log"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/host"
)

const (
	// scanRetry is the pause after a scan that failed.
	scanRetry = time.Second
	// scanInterval is the pause without a Monitor, while all interfaces work.
	scanInterval = time.Minute
)

// A port is an interface that the Router knows.
type port struct {
	name    string
	address netip.Addr
	index   int
	socket  *host.Socket // nil while the interface is down
	watched bool
}

func (p *port) close() {
	if p.socket != nil {
		p.socket.Close()
		p.socket, p.watched = nil, false
	}
}

// scan brings the sockets, the Router and the kernel's routes in line with the
// interfaces as they are now and with the configuration.
func (s *server) scan(now time.Duration) error {
	s.scanned, s.scanAt = now, now+scanRetry
	links, err := s.netlink.Links(s.config.Host.IPv6)
	if err != nil {
		return err
	}
	next := s.config
	next.Interfaces = nil
	var found []host.Link
	for _, in := range s.config.Interfaces {
		if link, ok := s.resolve(&in, links); ok {
			next.Interfaces, found = append(next.Interfaces, in), append(found, link)
		} else if s.reloaded {
			log.Printf("%s: waiting for the interface and its address", in.Name)
		}
	}
	s.reloaded = false
	if len(found) == 0 {
		// A Router needs an interface, so it keeps the last ones, all down.
		next, found = s.active, make([]host.Link, len(s.ports))
	}
	changed := !reflect.DeepEqual(next, s.active)
	if changed {
		if err := s.configure(now, next); err != nil {
			return err
		}
	}
	var failures error
	for i, p := range s.ports {
		wasUp, index := p.socket != nil, p.index
		failures = errors.Join(failures, s.attach(p, found[i]))
		if isUp := p.socket != nil; changed || isUp != wasUp || p.index != index {
			s.router.SetInterfaceUp(now, i, isUp)
			changed = true
		}
	}
	if changed {
		s.apply(now, s.router.Advance(now))
		// To the Router, an interface that was made anew is the same one.
		for _, route := range s.router.Routes() {
			s.setRoute(route)
		}
	}
	if failures = errors.Join(failures, s.table.Verify()); failures == nil {
		s.scanAt = s.nextScan(now)
	}
	return failures
}

func (s *server) nextScan(now time.Duration) time.Duration {
	switch {
	case s.monitor != nil:
		return host.Never
	case len(s.ports) < len(s.config.Interfaces) || slices.ContainsFunc(s.ports, func(p *port) bool { return p.socket == nil }):
		return now + scanRetry
	}
	return now + scanInterval
}

// resolve fills in the address and the MTU from the host's own interface. Of
// several addresses it keeps the one in use.
func (s *server) resolve(in *Interface, links []host.Link) (host.Link, bool) {
	i := slices.IndexFunc(links, func(l host.Link) bool { return l.Name == in.Name })
	if i < 0 {
		return host.Link{}, false
	}
	link := links[i]
	in.MTU = max(min(cmp.Or(in.MTU, 1500), link.MTU), minMTU)
	if in.Address.IsValid() {
		return link, slices.Contains(link.Addresses, in.Address)
	}
	for _, address := range link.Addresses {
		inUse := slices.ContainsFunc(s.ports, func(p *port) bool { return p.name == in.Name && p.address == address })
		if address.IsGlobalUnicast() && (inUse || !in.Address.IsValid()) {
			in.Address = address
		}
	}
	return link, in.Address.IsValid()
}

// configure gives the Router a new Config, and keeps the ports that still fit.
func (s *server) configure(now time.Duration, c Config) (err error) {
	if s.router == nil {
		s.router, err = NewRouter(c, now)
	} else {
		err = s.router.Reconfigure(now, c)
	}
	if err != nil {
		return err
	}
	ports := make([]*port, len(c.Interfaces))
	for i, in := range c.Interfaces {
		ports[i] = &port{name: in.Name, address: in.Address}
	}
	for _, old := range s.ports {
		if i := slices.IndexFunc(ports, func(p *port) bool { return p.name == old.name && p.address == old.address }); i >= 0 {
			ports[i] = old
		} else {
			old.close()
			log.Printf("%s: no longer using %v", old.name, old.address)
		}
	}
	s.active, s.ports = c, ports
	return nil
}

// attach opens or closes p's socket to match link.
func (s *server) attach(p *port, link host.Link) (err error) {
	if p.socket != nil && (!link.Up || link.Index != p.index) {
		p.close()
		log.Printf("%s: down", p.name)
	}
	if p.socket != nil || !link.Up {
		return nil
	}
	if p.socket, err = host.OpenSocket(link, p.address); err != nil {
		return err
	}
	p.index = link.Index
	log.Printf("%s: running %v as %v", p.name, s.config.Protocol, p.address)
	if h := s.config.Host; !h.LeaveSysctls {
		if err := s.sysctls.Prepare(p.name, h.IPv6); err != nil {
			log.Printf("%s: this node may not relay: %v", p.name, err)
		}
	}
	return nil
}
