package timeline

import (
	"cmp"
	"slices"
	"time"
)

// NoNode is the Node of a Loss whose place is not known, or that sums up several places.
const NoNode = -1

// Unseen is the Cause of packets that never arrived though nothing was seen to drop them.
const Unseen = "unseen"

const (
	// maxSpells bounds the spells of one flow, node and cause. Later drops lengthen the last.
	maxSpells = 8
	// maxLosses is about how many spells a timeline lists. Each flow gets its share, within flowLosses.
	maxLosses     = 1000
	minFlowLosses = 3
	maxFlowLosses = 40
)

// Loss is a spell in which one flow lost packets at one node for one cause.
type Loss struct {
	From    float64 `json:"from"`
	Until   float64 `json:"until"`
	Node    int     `json:"node"`
	Cause   string  `json:"cause"`
	Packets int     `json:"packets"`
}

type site struct {
	node  int
	cause string
}

type flowLosses struct {
	sent, received int
	// missing is the packets sent in each bin that have not arrived.
	missing []int
	spells  map[site][]Loss
}

type losses struct {
	flows []flowLosses
	bin   time.Duration
}

func newLosses(flows int, bin time.Duration) *losses {
	return &losses{flows: make([]flowLosses, flows), bin: bin}
}

func (l *losses) sent(bin, flow int) {
	l.flows[flow].sent++
	l.flows[flow].miss(bin, 1)
}

func (l *losses) received(bin, flow int) {
	l.flows[flow].received++
	l.flows[flow].miss(bin, -1)
}

func (f *flowLosses) miss(bin, packets int) {
	for len(f.missing) <= bin {
		f.missing = append(f.missing, 0)
	}
	f.missing[bin] += packets
}

// dropped adds to the latest spell at that node for that cause, or starts another after two quiet bins.
func (l *losses) dropped(now time.Duration, flow, node int, cause string) {
	f, at, seconds := &l.flows[flow], site{node, cause}, now.Seconds()
	if f.spells == nil {
		f.spells = map[site][]Loss{}
	}
	spells := f.spells[at]
	if n := len(spells); n == 0 || (n < maxSpells && seconds-spells[n-1].Until > 2*l.bin.Seconds()) {
		spells = append(spells, Loss{From: seconds, Node: node, Cause: cause})
		f.spells[at] = spells
	}
	last := &spells[len(spells)-1]
	last.Until = max(last.Until, seconds)
	last.Packets++
}

func (l *losses) finish(flows []Flow, end time.Duration) {
	for i, f := range l.flows {
		var all []Loss
		unseen := f.sent - f.received
		for _, spells := range f.spells {
			all = append(all, spells...)
		}
		for _, spell := range all {
			unseen -= spell.Packets
		}
		all = largest(all, min(max(maxLosses/len(flows), minFlowLosses), maxFlowLosses))
		if unseen > 0 {
			all = append(all, f.unseen(unseen, l.bin.Seconds(), end.Seconds()))
		}
		slices.SortStableFunc(all, byTime)
		flows[i].Sent, flows[i].Received, flows[i].Losses = f.sent, f.received, all
	}
}

func byTime(a, b Loss) int {
	return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.Node, b.Node), cmp.Compare(a.Cause, b.Cause))
}

// largest keeps the largest spells and sums up the others by cause.
func largest(spells []Loss, keep int) []Loss {
	slices.SortFunc(spells, func(a, b Loss) int { return cmp.Or(cmp.Compare(b.Packets, a.Packets), byTime(a, b)) })
	if len(spells) <= keep {
		return spells
	}
	var others []Loss
	for _, spell := range spells[keep:] {
		i := slices.IndexFunc(others, func(l Loss) bool { return l.Cause == spell.Cause })
		if i < 0 {
			others = append(others, spell)
			continue
		}
		sum := &others[i]
		sum.From, sum.Until, sum.Packets = min(sum.From, spell.From), max(sum.Until, spell.Until), sum.Packets+spell.Packets
		if sum.Node != spell.Node {
			sum.Node = NoNode
		}
	}
	return append(spells[:keep], others...)
}

// unseen spans the bins whose packets did not all arrive.
func (f *flowLosses) unseen(packets int, bin, end float64) Loss {
	loss := Loss{From: end, Node: NoNode, Cause: Unseen, Packets: packets}
	for i, missing := range f.missing {
		if missing > 0 {
			loss.From, loss.Until = min(loss.From, float64(i)*bin), min(float64(i+1)*bin, end)
		}
	}
	return loss
}
