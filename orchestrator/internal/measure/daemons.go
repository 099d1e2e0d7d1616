package measure

import (
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/orchestrator/result"
)

// daemonCounts is what one node's holsrd has told of itself.
type daemonCounts struct {
	told bool
	// counted is set once the daemon's counters are known as they stood at the warm-up.
	counted                       bool
	lastChanges, lastCalculations uint64
	changes, calculations         int64
	heads                         map[int]int
}

func (d *daemonCounts) restart(pastWarmup bool) {
	d.lastChanges, d.lastCalculations, d.counted = 0, 0, pastWarmup
}

// SetSummary records what a node's holsrd says of itself. The first summary at
// or after the warm-up is the baseline of its counters, so ask for one then,
// before a daemon ends, before an expect event and at the end.
func (r *Recorder) SetSummary(now time.Duration, node int, summary daemon.Summary) {
	r.mu.Lock()
	defer r.mu.Unlock()
	d := &r.daemons[node]
	if d.counted {
		d.changes += growth(d.lastChanges, summary.Changes)
		d.calculations += growth(d.lastCalculations, summary.Calculations)
	}
	d.told, d.counted = true, now >= r.plan.Warmup
	d.lastChanges, d.lastCalculations = summary.Changes, summary.Calculations

	heads := make(map[int]int, len(summary.Heads))
	for level, address := range summary.Heads {
		if head, ok := r.network.Owner(address); ok {
			heads[level] = head
		}
	}
	r.setHeads(now, node, heads)
}

func (r *Recorder) setHeads(now time.Duration, node int, heads map[int]int) {
	before := r.daemons[node].heads
	r.daemons[node].heads = heads
	if maps.Equal(before, heads) {
		return
	}
	r.tell(func(o Observer) {
		for _, level := range slices.Sorted(maps.Keys(before)) {
			if _, kept := heads[level]; !kept {
				o.Head(now, node, level, -1)
			}
		}
		for _, level := range slices.Sorted(maps.Keys(heads)) {
			o.Head(now, node, level, heads[level])
		}
	})
}

// growth is how far a counter has moved. One that fell has started again from zero.
func growth(before, after uint64) int64 {
	if after < before {
		return int64(after)
	}
	return int64(after - before)
}

func (r *Recorder) describeNodes(res *result.Result) {
	var changes, calculations, routes, live int64
	res.Nodes = make(map[string]result.Node, len(r.plan.Nodes))
	for i, planned := range r.plan.Nodes {
		node := result.Node{Addresses: map[string]string{}, Routes: r.network.Size(i)}
		for _, index := range planned.Ports {
			port := r.plan.Ports[index]
			node.Addresses[r.plan.Radios[port.Radio].Name] = port.Address.String()
		}
		if d := r.daemons[i]; d.told {
			changes += d.changes
			calculations += d.calculations
			res.Routing.Changes, res.Routing.Calculations = &changes, &calculations
			node.Heads = map[string]string{}
			for level, head := range d.heads {
				node.Heads[strconv.Itoa(level)] = r.plan.Nodes[head].Name
			}
		}
		if r.network.Alive(i) {
			live++
			routes += int64(node.Routes)
			res.Routing.TableSize.Max = max(res.Routing.TableSize.Max, node.Routes)
		}
		res.Nodes[planned.Name] = node
	}
	res.Routing.TableSize.Mean = ratio(routes, live)
}
