package mirror

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/orchestrator/internal/rtnl"
	"github.com/meshbed/meshbed/orchestrator/internal/wiring"
	"github.com/meshbed/meshbed/topologies"
)

// Sink is told the one route that counts for each prefix.
type Sink interface {
	SetRoute(now time.Duration, node int, change daemon.RouteChange)
	ReplaceRoutes(now time.Duration, node int, routes []daemon.Route)
}

// Mirror follows the tables of a lab. It is safe for concurrent use.
type Mirror struct {
	plan       *topologies.Plan
	network    *wiring.Network
	sink       Sink
	linkLocals map[netip.Addr]netip.Addr
	epoll      int

	mu      sync.Mutex
	tables  []table
	ready   []unix.EpollEvent
	inbox   *rtnl.Inbox
	notices []rtnl.Notice
	dumped  []rtnl.Route
	routes  []daemon.Route
}

// table holds what it takes to know whether a notice can be passed on as it is.
// It can where the prefix has no other route, which is certain as long as
// all its routes have had the table's usual metric.
type table struct {
	usualMetric uint32
	// unusual holds the prefixes that have another metric, or several routes.
	unusual map[netip.Prefix]struct{}
}

// New returns a Mirror, which does nothing until it is told to Update.
func New(plan *topologies.Plan, network *wiring.Network, sink Sink) (*Mirror, error) {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("watch routes: %w", err)
	}
	for node := range plan.Nodes {
		if err := unix.EpollCtl(epoll, unix.EPOLL_CTL_ADD, network.Node(node).Routes.FD(), &unix.EpollEvent{Events: unix.EPOLLIN, Fd: int32(node)}); err != nil {
			unix.Close(epoll)
			return nil, fmt.Errorf("watch routes: %w", err)
		}
	}
	return &Mirror{
		plan: plan, network: network, sink: sink, linkLocals: network.LinkLocals(), epoll: epoll,
		tables: make([]table, len(plan.Nodes)), ready: make([]unix.EpollEvent, len(plan.Nodes)), inbox: rtnl.NewInbox(),
	}, nil
}

// Close frees the Mirror.
func (m *Mirror) Close() error { return unix.Close(m.epoll) }

// Update passes on what has changed since the last call. Its cost follows the
// number of changes, not of nodes.
func (m *Mirror) Update(now time.Duration) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	count, err := unix.EpollWait(m.epoll, m.ready, 0)
	if err != nil {
		return fmt.Errorf("watch routes: %w", err)
	}
	for _, event := range m.ready[:count] {
		node := int(event.Fd)
		var whole bool
		m.notices, whole, err = m.network.Node(node).Routes.Read(m.inbox, m.notices[:0])
		if err == nil && !(whole && m.pass(now, node)) {
			err = m.dump(now, node)
		}
		if err != nil {
			return fmt.Errorf("node %s: %w", m.plan.Nodes[node].Name, err)
		}
	}
	return nil
}

// Reread reads every table anew, trusting no notice.
func (m *Mirror) Reread(now time.Duration) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	var errs []error
	for node := range m.plan.Nodes {
		errs = append(errs, m.dump(now, node))
	}
	return errors.Join(errs...)
}

// pass hands on a node's notices, and reports false at one that takes a dump to understand.
func (m *Mirror) pass(now time.Duration, node int) bool {
	t := &m.tables[node]
	for _, notice := range m.notices {
		route, counts := m.interpret(node, notice.Route)
		if _, unusual := t.unusual[notice.Prefix]; !counts || unusual || notice.Beside || notice.Metric != t.usualMetric {
			return false
		}
		m.sink.SetRoute(now, node, daemon.RouteChange{Route: route, Removed: notice.Removed})
	}
	return true
}

func (m *Mirror) dump(now time.Duration, node int) (err error) {
	if m.dumped, err = m.network.Node(node).Netlink.Routes(m.dumped[:0], m.network.Family()); err != nil {
		return err
	}
	m.dumped = slices.DeleteFunc(m.dumped, func(r rtnl.Route) bool {
		_, counts := m.interpret(node, r)
		return !counts
	})
	// Among equal metrics the kernel lists first the route that it uses.
	slices.SortStableFunc(m.dumped, func(a, b rtnl.Route) int {
		return cmp.Or(a.Prefix.Compare(b.Prefix), cmp.Compare(a.Metric, b.Metric))
	})
	t := table{usualMetric: majorityMetric(m.dumped)}
	m.routes = m.routes[:0]
	for i, r := range m.dumped {
		shadowed := i > 0 && m.dumped[i-1].Prefix == r.Prefix
		if shadowed || r.Metric != t.usualMetric {
			if t.unusual == nil {
				t.unusual = map[netip.Prefix]struct{}{}
			}
			t.unusual[r.Prefix] = struct{}{}
		}
		if !shadowed {
			route, _ := m.interpret(node, r)
			m.routes = append(m.routes, route)
		}
	}
	m.tables[node] = t
	m.sink.ReplaceRoutes(now, node, m.routes)
	return nil
}

func (m *Mirror) interpret(node int, r rtnl.Route) (daemon.Route, bool) {
	if r.Gateway.Is6() {
		if address, ok := m.linkLocals[r.Gateway]; ok {
			r.Gateway = address
		}
	}
	return wiring.Interpret(r, len(m.plan.Nodes[node].Ports))
}

// majorityMetric finds the metric of most routes, if there is one, by Boyer and Moore's vote.
func majorityMetric(routes []rtnl.Route) (metric uint32) {
	lead := 0
	for _, r := range routes {
		if lead == 0 {
			metric = r.Metric
		}
		if r.Metric == metric {
			lead++
		} else {
			lead--
		}
	}
	return metric
}
