package daemon

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"net/netip"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/host"
	"github.com/meshbed/meshbed/daemon/internal/pages"
)

const (
	// One change of an interface comes as several notices; settleTime lets them
	// gather. scanGap bounds the work when the notices never stop.
	settleTime = 10 * time.Millisecond
	scanGap    = 250 * time.Millisecond

	// receiveLimit packets from one socket are followed by a look at the timers.
	receiveLimit = 256
)

// A server joins a Router to the kernel.
type server struct {
	poller  *host.Poller
	netlink *host.Netlink
	monitor *host.Monitor // nil with NoMonitor
	table   *host.Table
	batch   *host.Batch
	sysctls host.Sysctls

	// mutex guards what follows, and all use of the above. The event loop holds
	// it for a step; status queries and reloads come from other goroutines.
	mutex  sync.Mutex
	config Config
	router *Router // nil until an interface has an address
	active Config  // the Router's: the interfaces that have an address
	ports  []*port // one for each of active.Interfaces

	pacer           host.Pacer
	clock           time.Duration // the latest time that the Router was given
	scanAt, scanned time.Duration
	reloaded        bool
	stopping        bool
	outgoing        [][]byte
	errorLog        throttle
	// alarm is when the last step asked for the next, and pause how long it let packets lie.
	alarm, pause time.Duration
	stalls       stalls
}

func serve(ctx context.Context, c Config, reloads <-chan Config) error {
	if err := c.checkHost(); err != nil {
		return err
	}
	if c.Host = c.hostOptions(); c.Seed == 0 {
		c.Seed = rand.Uint64()
	}
	s := &server{config: c, errorLog: throttle{}, alarm: host.Never}
	var background sync.WaitGroup
	defer s.close()
	defer background.Wait()

	// The status socket comes first: it keeps a second daemon off our routes.
	listeners, err := listen(c.Host)
	for _, l := range listeners {
		defer l.Close()
	}
	if err != nil {
		return err
	}
	if err := s.open(); err != nil {
		return err
	}
	for _, l := range listeners {
		background.Go(func() { pages.Serve(l.Accept, s) })
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	background.Go(func() { s.forwardRequests(ctx, reloads) })
	return s.poller.Run(s.step)
}

func listen(h HostOptions) ([]*host.Listener, error) {
	local, err := host.ListenUnix(h.StatusSocket)
	if err != nil {
		return nil, err
	}
	listeners := []*host.Listener{local}
	if h.HTTP.IsValid() {
		remote, err := host.ListenTCP(h.HTTP)
		if err != nil {
			return listeners, err
		}
		listeners = append(listeners, remote)
	}
	return listeners, nil
}

func (s *server) open() (err error) {
	h := s.config.Host
	if s.poller, err = host.NewPoller(); err != nil {
		return err
	}
	if s.batch, err = host.NewBatch(); err != nil {
		return err
	}
	if s.netlink, err = host.OpenNetlink(); err != nil {
		return err
	}
	if !h.NoMonitor {
		if s.monitor, err = s.netlink.OpenMonitor(h.IPv6, h.RouteProtocol); err != nil {
			return err
		}
		if err := s.poller.Watch(s.monitor.FD); err != nil {
			return err
		}
	}
	placement := host.Placement{IPv6: h.IPv6, Protocol: h.RouteProtocol, Table: h.RouteTable, Metric: h.RouteMetric}
	if s.table, err = s.netlink.OpenTable(placement, s.config.Relearning()); err != nil {
		return err
	}
	s.reloaded = true
	// Anything else may pass, and scan has planned another try.
	if err := s.scan(0); errors.Is(err, host.ErrPortTaken) || errors.Is(err, os.ErrPermission) {
		return err
	} else if err != nil {
		log.Print(err)
	}
	return nil
}

func (s *server) close() {
	s.sysctls.Restore()
	for _, p := range s.ports {
		p.close()
	}
	if s.monitor != nil {
		s.monitor.Close()
	}
	if s.netlink != nil {
		s.netlink.Close()
	}
	if s.batch != nil {
		s.batch.Close()
	}
	if s.poller != nil {
		s.poller.Close()
	}
}

// forwardRequests passes reloads, and the end of ctx, to the event loop.
func (s *server) forwardRequests(ctx context.Context, reloads <-chan Config) {
	for !s.stopping {
		select {
		case c := <-reloads:
			s.mutex.Lock()
			s.reload(c)
		case <-ctx.Done():
			s.mutex.Lock()
			s.stopping = true
		}
		s.mutex.Unlock()
		s.poller.Wake()
	}
}

func (s *server) reload(c Config) {
	if c.Host = c.hostOptions(); c.Host != s.config.Host {
		log.Print("not reloaded: a change of ip, status_socket, http, sysctls, monitor or a route_ key needs a restart")
		return
	}
	c.Seed = s.config.Seed
	s.config, s.reloaded, s.scanAt = c, true, 0
	log.Print("reloaded")
}

// step is one turn of the event loop.
func (s *server) step(ready []int) (done bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	now, before := s.poller.Now(), s.clock
	if s.stopping {
		s.stop(now)
		return true
	}
	received, oldest := s.receive(now, ready)
	// A packet's age is by the wall clock, which may have been set.
	s.noteStall(now, max(now-s.alarm, min(oldest, now-before)-s.pause))
	s.clock = now
	if s.monitor != nil && slices.Contains(ready, s.monitor.FD) {
		s.notice(now)
	}
	if now >= s.scanAt {
		s.errorLog.report(now, "scan", s.scan(now))
	}
	pause := s.pacer.Pause(now, received, s.maxReadDelay())
	deadline := host.Never
	if s.router != nil {
		if s.router.Deadline() <= now {
			s.apply(now, s.router.Advance(now))
			if pause == 0 { // the kernel echoes our broadcasts, which must not wake us
				s.receive(now, nil)
			}
		}
		deadline = s.router.Deadline()
	}
	s.errorLog.report(now, "routes", s.table.Flush(now))
	deadline = min(deadline, s.scanAt, s.table.Deadline())
	if pause > 0 {
		deadline = min(deadline, now+pause)
	} else {
		s.watchPorts(now)
	}
	s.alarm, s.pause = max(deadline, now), pause
	s.poller.SetAlarm(deadline)
	return false
}

func (s *server) noteStall(now, length time.Duration) {
	s.stalls.add(now, length)
	if length > s.config.HelloInterval {
		s.errorLog.report(now, "stall", fmt.Errorf("held up for %v, which neighbours take for lost HELLOs", length.Round(time.Millisecond)))
	}
}

// maxReadDelay is how long a packet may lie unread: MAXJITTER, for which a relayed
// message may be held in any case (RFC 3626 §3.5). The Router is told when each
// really arrived, so the two waits do not add up. Fast-OLSR cannot spare the time.
func (s *server) maxReadDelay() time.Duration {
	if s.config.Protocol.FastOLSR {
		return 0
	}
	return min(min(s.config.HelloInterval, s.config.TCInterval)/4, 500*time.Millisecond)
}

func (s *server) notice(now time.Duration) {
	changed := s.monitor.Read(func(index int, neighbour netip.Addr) {
		for i, p := range s.ports {
			if p.socket != nil && p.index == index && neighbour.Is6() == s.config.Host.IPv6 {
				s.router.LinkFailed(now, i, neighbour)
			}
		}
	})
	if changed {
		s.scanAt = min(s.scanAt, max(now+settleTime, s.scanned+scanGap))
	}
}

// receive reads the sockets that are ready or not being watched. oldest is the longest that a packet had lain.
func (s *server) receive(now time.Duration, ready []int) (count int, oldest time.Duration) {
	for i, p := range s.ports {
		if p.socket == nil {
			continue
		}
		if p.watched = p.watched && !slices.Contains(ready, p.socket.FD); !p.watched {
			count += s.batch.Receive(p.socket, receiveLimit, func(from netip.Addr, age time.Duration, packet []byte) {
				s.clock, oldest = max(s.clock, now-age), max(oldest, age)
				s.router.Receive(s.clock, i, from, packet)
			})
		}
	}
	return count, oldest
}

func (s *server) watchPorts(now time.Duration) {
	for _, p := range s.ports {
		if p.socket != nil && !p.watched {
			s.errorLog.report(now, "epoll", s.poller.WatchOnce(p.socket.FD))
			p.watched = true
		}
	}
}

// apply sends the packets and queues the route changes.
func (s *server) apply(now time.Duration, out Output) {
	for i, p := range s.ports {
		s.outgoing = s.outgoing[:0]
		for _, packet := range out.Packets {
			if packet.Interface == i {
				s.outgoing = append(s.outgoing, packet.Data)
			}
		}
		if p.socket != nil {
			s.errorLog.report(now, "send", s.batch.Send(p.socket, s.outgoing))
		}
	}
	for _, change := range out.Routes {
		if change.Removed {
			s.table.Remove(change.Prefix)
		} else {
			s.setRoute(change.Route)
		}
	}
}

func (s *server) setRoute(r Route) {
	if r.Unreachable {
		s.table.Set(r.Prefix, netip.Addr{}, 0)
	} else if r.Interface >= 0 { // otherwise it is gone, and the route about to go
		s.table.Set(r.Prefix, r.NextHop, s.ports[r.Interface].index)
	}
}

func (s *server) stop(now time.Duration) {
	if s.router != nil {
		s.apply(now, s.router.Stop(now))
	}
	s.table.Clear()
	if err := s.table.Flush(now); err != nil {
		log.Print(err)
	}
	log.Print("stopped")
}

// Status adds the interfaces that the Router does not know of yet.
func (s *server) Status() Status {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	state := Status{Protocol: s.config.Protocol.String(), Metric: string(s.config.Metric)}
	if s.router != nil {
		state = s.router.Status(s.poller.Now())
	}
	for _, in := range s.config.Interfaces {
		if !slices.ContainsFunc(state.Interfaces, func(known InterfaceStatus) bool { return known.Name == in.Name }) {
			state.Interfaces = append(state.Interfaces, InterfaceStatus{Name: in.Name, Level: max(in.Level, 1)})
		}
	}
	return state
}

func (s *server) Summary() Summary {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.router == nil {
		return Summary{}
	}
	now, summary := s.poller.Now(), s.router.Summary()
	// The loop may not have had its turn yet.
	s.stalls.add(now, now-s.alarm)
	summary.Stalls = s.stalls.at(now)
	return summary
}
