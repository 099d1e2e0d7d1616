package planner

import (
	"cmp"
	"math"
	"net/netip"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/units"
	"github.com/meshbed/meshbed/topologies/plan"
)

// Defaults and limits of flows.
const (
	defaultPayload = 64
	defaultPackets = 4
	// drain lets the last packets arrive before the run ends.
	drain = 2 * time.Second
	// maxPayload fills an IPv4 packet of 1500 bytes; IPv6's header is 20 longer.
	maxPayload  = 1472
	minInterval = time.Microsecond
	maxInterval = 24 * time.Hour
	maxSenders  = 100_000
)

func (p *planner) flows() error {
	senders := 0
	var wanted []int // for each flow, the pairs that are still to be drawn among connected nodes
	for _, entry := range p.Keys.Traffic {
		flow := plan.Flow{Name: entry.Key, Place: entry.KeyPlace()}
		if err := cmp.Or(p.flowShape(entry, &flow), p.flowTimes(entry, &flow), p.flowEnds(entry, &flow)); err != nil {
			return err
		}
		if senders += len(flow.Pairs) + int(entry.V.Pairs.V); senders > maxSenders {
			return entry.KeyErrorf("the flows have more than the limit of %d pairs in all", maxSenders)
		}
		if flow.Start >= p.plan.Duration {
			p.leaveOut(entry.Node, subject{"flows", flow.Name})
			continue
		}
		count := int(entry.V.Pairs.V)
		if among, err := p.among(entry.V.Among); err != nil {
			return err
		} else if among != nil {
			flow.Pairs, count = p.drawAmong([][]int{among}, flow.Name, count), 0
		}
		flow.AmongConnected = count > 0
		p.plan.Flows, wanted = append(p.plan.Flows, flow), append(wanted, count)
	}
	idle := p.drawPairs(wanted)
	if len(idle) > 0 && p.awaitContact() {
		idle = p.drawPairs(wanted)
	}
	p.spreadOverContacts(wanted)
	if len(idle) > 0 {
		p.warn(p.Written.Get("traffic"), "nothing is sent by %s: no two nodes are connected at the start; move start or warmup", strings.Join(idle, ", "))
	}
	for _, flow := range p.plan.Flows {
		draws := p.draws("phase", flow.Name)
		for i := range flow.Pairs {
			flow.Pairs[i].Offset = time.Duration(draws.Below(int64(min(flow.Interval, flow.Stop-flow.Start)))).Truncate(time.Microsecond)
		}
	}
	return nil
}

func (p *planner) flowShape(entry document.Field[scenario.FlowKeys], flow *plan.Flow) error {
	k := entry.V
	protocol, err := scenario.Choose(k.Protocol, "udp", "tcp")
	if err != nil {
		return err
	}
	if flow.TCP = protocol == "tcp"; flow.TCP {
		return scenario.Only(entry.Node, "tcp, which sends as fast as it can", "protocol", "from", "to", "pairs", "among", "start", "stop")
	}
	most := maxPayload
	if p.plan.IPv6 {
		most -= 20
	}
	if flow.Size = int(k.Size.Or(defaultPayload)); flow.Size < plan.MinPayload || flow.Size > most {
		return k.Size.Errorf("%d is out of range; write %d to %d bytes, which fit one frame", flow.Size, plan.MinPayload, most)
	}
	rate := k.Rate.Or(scenario.FlowRate{Packets: defaultPackets})
	interval := float64(time.Second) / rate.Packets
	if rate.Bits > 0 {
		interval = float64(8*flow.Size) * float64(time.Second) / float64(rate.Bits)
	}
	if interval < float64(minInterval) || interval > float64(maxInterval) {
		return k.Rate.Errorf("%q is out of range; write between one packet a day and a million a second", k.Rate.Text)
	}
	flow.Interval = time.Duration(math.Round(interval))
	return nil
}

func (p *planner) flowTimes(entry document.Field[scenario.FlowKeys], flow *plan.Flow) error {
	k := entry.V
	if err := cmp.Or(p.inRun(k.Start), p.inRun(k.Stop)); err != nil {
		return err
	}
	flow.Start = time.Duration(k.Start.Or(scenario.Span(p.plan.Warmup)))
	if p.truncated(k.Start, p.plan.Duration-1) {
		return nil
	}
	stop := p.plan.Duration - drain
	if stop <= flow.Start {
		stop = p.plan.Duration - (p.plan.Duration-flow.Start)/2
	}
	if p.truncated(k.Stop, p.plan.Duration) {
		p.warn(k.Stop.Node, "moved to %s, since the run ends at %s", units.Seconds(stop), units.Seconds(p.plan.Duration))
		k.Stop = document.Field[scenario.Span]{}
	}
	if flow.Stop = time.Duration(k.Stop.Or(scenario.Span(stop))); flow.Stop <= flow.Start {
		return cmp.Or(k.Stop.Node, k.Start.Node).Errorf("the flow would stop at %s and start at %s; without start, it starts at warmup",
			units.Seconds(flow.Stop), units.Seconds(flow.Start))
	}
	if flow.Stop <= p.plan.Warmup {
		p.warn(entry.Node, "the flow ends before counters start, at the warmup of %s", units.Seconds(p.plan.Warmup))
	}
	return nil
}

func (p *planner) flowEnds(entry document.Field[scenario.FlowKeys], flow *plan.Flow) error {
	k := entry.V
	switch stray := cmp.Or(k.From.Node, k.To.Node); {
	case k.Pairs.Given() && stray != nil:
		return stray.KeyErrorf("does not go with pairs, which draws both ends; remove one of the two")
	case k.Pairs.Given():
		_, err := scenario.Within(k.Pairs, 0, 0, maxSenders)
		return err
	case k.Among.Given():
		return k.Among.KeyErrorf("says where pairs are drawn; add pairs, or remove it")
	case !k.From.Given() || !k.To.Given():
		return entry.KeyErrorf("a flow needs from and to, or pairs")
	}
	target, err := p.findTarget(k.To)
	if err != nil {
		return err
	}
	senders := p.groups[k.From.V]
	if _, isNode := p.byName[k.From.V]; isNode || senders == nil {
		node, err := p.findNode(k.From)
		if err != nil {
			return err
		}
		senders = []int{node}
	}
	for _, target.From = range senders {
		if target.From != target.To {
			flow.Pairs = append(flow.Pairs, target)
		}
	}
	if len(flow.Pairs) == 0 {
		return k.To.Errorf("%q would send to itself; name another node", k.From.V)
	}
	return nil
}

// findTarget returns a pair without its sender. A name wins over an address.
func (p *planner) findTarget(to document.Field[string]) (plan.Pair, error) {
	a, notAddress := netip.ParseAddr(to.V)
	if _, isName := p.byName[to.V]; isName || notAddress != nil {
		node, err := p.findNode(to)
		return p.pair(0, node), err
	}
	if _, err := scenario.ParseAddress(to.V); err != nil {
		return plan.Pair{}, to.Errorf("%v", err)
	}
	node, ok := p.receiver(a)
	if !ok {
		return plan.Pair{}, to.Errorf("no node has this name or address, or announces a network with %v; add announce to one", a)
	}
	return plan.Pair{To: node, Address: a}, nil
}

func (p *planner) pair(from, to int) plan.Pair {
	return plan.Pair{From: from, To: to, Address: p.plan.Ports[p.plan.Nodes[to].Ports[0]].Address}
}
