package lab

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/orchestrator/internal/backend/output"
	"github.com/meshbed/meshbed/orchestrator/internal/show/inspect"
	"github.com/meshbed/meshbed/orchestrator/result"
)

func (c *handler) Status(names []string) (*result.Status, error) {
	asked := make([]bool, len(c.plan.Nodes))
	for _, name := range names {
		node, err := c.plan.FindNode(name)
		if err != nil {
			return nil, err
		}
		asked[node] = true
	}
	sample, err := whileRunning(c, c.sampleNow)
	if err != nil {
		return nil, err
	}
	now, shown := c.Now(), func(node int) bool { return asked[node] || len(names) == 0 }
	status := &result.Status{
		Scenario: c.plan.Name, Medium: string(c.kind), Dir: c.job.Dir, AtS: seconds(now), DurationS: c.plan.Duration.Seconds(),
		Nodes: map[string]result.NodeStatus{}, Links: []result.LinkStatus{},
	}
	if sample.Joined {
		status.Reachability, status.Connectivity = &sample.Reachability, &sample.Connectivity
	}
	owners := make(map[netip.Addr]string, len(c.plan.Ports))
	for _, port := range c.plan.Ports {
		owners[port.Address] = c.plan.Nodes[port.Node].Name
	}
	for node, planned := range c.plan.Nodes {
		if !shown(node) {
			continue
		}
		described := c.describeNode(node, now)
		routes := c.recorder.Routes(node)
		if described.RouteCount = len(routes); asked[node] || len(c.plan.Nodes) <= output.TopologyNodes {
			described.Routes = c.describeRoutes(node, routes, owners)
		}
		status.Names, status.Nodes[planned.Name] = append(status.Names, planned.Name), described
	}
	for _, both := range c.links.All() {
		if shown(c.plan.Ports[both[0].From].Node) || shown(c.plan.Ports[both[0].To].Node) {
			status.Links = append(status.Links, inspect.DescribeLink(c.plan, both))
		}
	}
	return status, nil
}

func (l *Emulation) describeNode(node int, now time.Duration) result.NodeStatus {
	planned, r := inspect.DescribeNode(l.plan, node, min(now, l.plan.Duration)), &l.routers[node]
	r.mu.Lock()
	defer r.mu.Unlock()
	return result.NodeStatus{Hostname: planned.Hostname, Protocol: planned.Protocol, Alive: r.wanted, Position: planned.Position, Addresses: planned.Addresses}
}

func (l *Emulation) describeRoutes(node int, routes []daemon.Route, owners map[netip.Addr]string) []result.Route {
	slices.SortFunc(routes, func(a, b daemon.Route) int { return a.Prefix.Compare(b.Prefix) })
	described := make([]result.Route, len(routes))
	for i, route := range routes {
		d := &described[i]
		d.Prefix, d.Unreachable = route.Prefix.String(), route.Unreachable
		if route.Prefix.IsSingleIP() {
			d.To = owners[route.Prefix.Addr()]
		}
		if route.Unreachable {
			continue
		}
		d.Radio, d.Via = l.plan.Radios[l.plan.Ports[l.plan.Nodes[node].Ports[route.Interface]].Radio].Name, d.To
		if route.NextHop.IsValid() {
			d.NextHop, d.Via = route.NextHop.String(), owners[route.NextHop]
		}
	}
	return described
}
