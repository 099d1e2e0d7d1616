package routewatch

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/rtnl"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/wiring"
	"github.com/meshbed/meshbed/topologies"
)

// Sink is told the one route that counts for each prefix.
type Sink interface {
	SetRoute(now time.Duration, node int, change daemon.RouteChange)
	ReplaceRoutes(now time.Duration, node int, routes []daemon.Route)
}

const (
	// nodesPerWatch share a socket, and are all read anew when it overflows.
	nodesPerWatch = 32
	// dumpTime is how long Follow may spend on reading whole tables.
	dumpTime = 20 * time.Millisecond

	// Each notice costs its daemon a search through all the nodes that are listened
	// to. From stormNodes on, stormNotices in one call make it cheaper not to
	// listen for stormTime, and to read every table afterwards.
	stormNodes, stormNotices = 400, 400
	stormTime                = 2 * time.Second
)

// Mirror follows the tables of a lab. It is safe for concurrent use.
type Mirror struct {
	plan       *topologies.Plan
	network    *wiring.Network
	sink       Sink
	linkLocals map[netip.Addr]netip.Addr
	watches    []rtnl.Watch

	mu     sync.Mutex
	tables []table
	// stale lists the nodes whose tables must be read anew, longest waiting first.
	stale []int
	// deafUntil is set while the watches do not listen.
	deafUntil time.Duration
	inbox     *rtnl.Inbox
	notices   []rtnl.Notice
	dumped    []rtnl.Route
	routes    []daemon.Route
}

// table holds what it takes to know whether a notice can be passed on as it is.
// It can where the prefix has no other route, which is certain as long as
// all its routes have had the table's usual metric.
type table struct {
	stale       bool
	usualMetric uint32
	// unusual holds the prefixes that have another metric, or several routes.
	unusual map[netip.Prefix]struct{}
}

// New returns a Mirror of tables that are still empty. It does nothing unless it is called.
func New(plan *topologies.Plan, network *wiring.Network, sink Sink) (*Mirror, error) {
	m := &Mirror{
		plan: plan, network: network, sink: sink, linkLocals: network.LinkLocals(),
		tables: make([]table, len(plan.Nodes)), inbox: rtnl.NewInbox(),
	}
	for first := 0; first < len(plan.Nodes); first += nodesPerWatch {
		if err := m.addWatch(first); err != nil {
			return nil, errors.Join(err, m.Close())
		}
	}
	return m, nil
}

func (m *Mirror) addWatch(first int) error {
	namespaces := map[int]int{}
	for node := first; node < min(first+nodesPerWatch, len(m.tables)); node++ {
		namespaces[node] = int(m.network.Node(node).Namespace)
	}
	own, err := nsenter.New()
	if err != nil {
		return err
	}
	defer own.Close() // the socket keeps it
	return nsenter.Do(own, func() error {
		watch, err := rtnl.OpenWatch(m.network.Family(), namespaces)
		if err == nil {
			m.watches = append(m.watches, watch)
		}
		return err
	})
}

// Close frees the Mirror.
func (m *Mirror) Close() error {
	var errs []error
	for _, watch := range m.watches {
		errs = append(errs, watch.Close())
	}
	return errors.Join(errs...)
}

// Follow passes on what has changed since the last call. In a storm of changes
// it leaves some tables for later calls, so that it does not add to the storm.
func (m *Mirror) Follow(now time.Duration) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if now >= m.deafUntil {
		notices, err := m.hear(now)
		if err == nil && len(m.tables) >= stormNodes && notices > stormNotices {
			m.deafUntil, err = now+stormTime, m.listen(false)
		}
		if err != nil {
			return err
		}
	}
	deadline := time.Now().Add(dumpTime)
	return m.catchUp(now, func() bool { return time.Now().Before(deadline) })
}

// Update passes on all that has changed, however long that takes.
func (m *Mirror) Update(now time.Duration) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, err := m.hear(now); err != nil {
		return err
	}
	return m.catchUp(now, func() bool { return true })
}

func (m *Mirror) listen(on bool) error {
	var errs []error
	for _, watch := range m.watches {
		errs = append(errs, watch.Listen(on))
	}
	return errors.Join(errs...)
}

// hear passes on the notices that are waiting, and counts them.
func (m *Mirror) hear(now time.Duration) (count int, err error) {
	missed := m.deafUntil != 0
	if m.deafUntil = 0; missed {
		if err := m.listen(true); err != nil {
			return 0, err
		}
	}
	for i, watch := range m.watches {
		var whole bool
		if m.notices, whole, err = watch.Read(m.inbox, m.notices[:0]); err != nil {
			return 0, err
		}
		for node := i * nodesPerWatch; (missed || !whole) && node < min((i+1)*nodesPerWatch, len(m.tables)); node++ {
			m.distrust(node)
		}
		for _, notice := range m.notices {
			m.pass(now, notice)
		}
		count += len(m.notices)
	}
	return count, nil
}

// catchUp reads the stale tables, and at least one.
func (m *Mirror) catchUp(now time.Duration, mayGoOn func() bool) error {
	for more := true; more && len(m.stale) > 0; more = mayGoOn() {
		if err := m.dump(now, m.stale[0]); err != nil {
			return fmt.Errorf("node %s: %w", m.plan.Nodes[m.stale[0]].Name, err)
		}
		m.stale = m.stale[1:]
	}
	return nil
}

// Reread reads every table anew, trusting no notice.
func (m *Mirror) Reread(now time.Duration) error {
	m.mu.Lock()
	for node := range m.tables {
		m.distrust(node)
	}
	m.mu.Unlock()
	return m.Update(now)
}

func (m *Mirror) distrust(node int) {
	if !m.tables[node].stale {
		m.tables[node].stale = true
		m.stale = append(m.stale, node)
	}
}

// pass hands on a notice, unless it takes a dump to understand.
func (m *Mirror) pass(now time.Duration, notice rtnl.Notice) {
	t := &m.tables[notice.ID]
	route, counts := m.interpret(notice.ID, notice.Route)
	if _, unusual := t.unusual[notice.Prefix]; !counts || unusual || notice.Unclear || notice.Metric != t.usualMetric {
		m.distrust(notice.ID)
	} else if !t.stale {
		m.sink.SetRoute(now, notice.ID, daemon.RouteChange{Route: route, Removed: notice.Removed})
	}
}

func (m *Mirror) dump(now time.Duration, node int) (err error) {
	if m.dumped, err = rtnl.Routes(m.network.Node(node).Namespace, m.network.Family(), m.dumped[:0]); err != nil {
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
