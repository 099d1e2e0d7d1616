// Package inspect describes a plan at one moment, without running it.
package inspect

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/measure"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// View is what `meshbed inspect` shows.
type View struct {
	Scenario string `json:"scenario"`
	// Format is that of an imported topology.
	Format    string              `json:"format,omitempty"`
	Seed      uint64              `json:"seed"`
	DurationS float64             `json:"duration_s"`
	WarmupS   float64             `json:"warmup_s"`
	AtS       float64             `json:"at_s"`
	Size      result.Size         `json:"size"`
	Nodes     map[string]Node     `json:"nodes"`
	Links     []result.LinkStatus `json:"links"`
	Notes     []string            `json:"notes"`
	Warnings  []string            `json:"warnings"`

	plan *topologies.Plan
}

// Node is one node.
type Node struct {
	Hostname string `json:"hostname"`
	// Position is x and y in metres, or nil.
	Position  []float64         `json:"position"`
	Addresses map[string]string `json:"addresses"`
	Protocol  string            `json:"protocol"`
}

type ends [2]impairments.Port

// At describes a plan at a time.
func At(plan *topologies.Plan, at time.Duration) *View {
	view := &View{
		Scenario: plan.Name, Format: plan.Format, Seed: plan.Seed,
		DurationS: plan.Duration.Seconds(), WarmupS: plan.Warmup.Seconds(), AtS: at.Seconds(),
		Nodes: make(map[string]Node, len(plan.Nodes)), Links: []result.LinkStatus{},
		Notes: append([]string{}, plan.Notes...), Warnings: append([]string{}, plan.Warnings...),
		plan: plan,
	}
	if at > plan.Duration {
		view.Warnings = append(view.Warnings, fmt.Sprintf("%v is past the end of the run, at %v; --duration makes it longer", at, plan.Duration))
	}
	for i, node := range plan.Nodes {
		view.Nodes[node.Name] = DescribeNode(plan, i, at)
	}

	up, ever := map[ends]impairments.Link{}, map[[2]int]struct{}{}
	for change := range plan.Changes() {
		link := change.Link
		if link.Up {
			a, b := plan.Ports[link.From].Node, plan.Ports[link.To].Node
			ever[[2]int{min(a, b), max(a, b)}] = struct{}{}
		}
		switch {
		case change.At > at:
		case link.Up:
			up[ends{link.From, link.To}] = link
		default:
			delete(up, ends{link.From, link.To})
		}
	}
	view.Size = result.Size{Nodes: len(plan.Nodes), Links: len(ever)}
	view.addLinks(up)
	return view
}

// DescribeNode describes one node of a plan at a time.
func DescribeNode(plan *topologies.Plan, index int, at time.Duration) Node {
	planned := plan.Nodes[index]
	node := Node{Hostname: planned.Hostname, Addresses: map[string]string{}, Protocol: planned.Routing.Kind.String()}
	if planned.Routing.Kind == topologies.Holsrd {
		node.Protocol = planned.Routing.Config.Get("protocol")
	}
	if point, placed := plan.Position(index, at); placed {
		node.Position = []float64{float64(point.X), float64(point.Y)}
	}
	for _, port := range planned.Ports {
		node.Addresses[plan.Radios[plan.Ports[port].Radio].Name] = plan.Ports[port].Address.String()
	}
	return node
}

func (v *View) addLinks(up map[ends]impairments.Link) {
	byPorts := func(a, b ends) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) }
	for _, e := range slices.SortedFunc(maps.Keys(up), byPorts) {
		reverse, twoWay := up[ends{e[1], e[0]}]
		if twoWay && e[0] > e[1] {
			continue
		}
		v.Links = append(v.Links, DescribeLink(v.plan, [2]impairments.Link{up[e], reverse}))
	}
}

// DescribeLink describes a link by one direction and the one back.
func DescribeLink(plan *topologies.Plan, both [2]impairments.Link) result.LinkStatus {
	from, to := plan.Ports[both[0].From], plan.Ports[both[0].To]
	link := result.LinkStatus{
		Between:   [2]string{plan.Nodes[from.Node].Name, plan.Nodes[to.Node].Name},
		Radio:     plan.Radios[from.Radio].Name,
		Down:      !both[0].Up && !both[1].Up,
		Direction: describeDirection(both[0]),
	}
	if reverse := describeDirection(both[1]); reverse != link.Direction {
		link.Reverse = &reverse
	}
	return link
}

func describeDirection(link impairments.Link) result.Direction {
	if !link.Up {
		return result.Direction{Loss: 1}
	}
	return result.Direction{DelayMs: measure.Milliseconds(link.Delay), JitterMs: measure.Milliseconds(link.Jitter), Loss: link.Loss, RateBps: int64(link.Rate)}
}
