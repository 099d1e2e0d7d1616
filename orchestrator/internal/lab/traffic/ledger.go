package traffic

import (
	"maps"
	"slices"
	"sync"
)

// Ledger finds out whose packets a relay had no route for. The kernel counts
// such packets but does not name them; the wire shows which went into a node
// and did not come out. It is safe for concurrent use.
type Ledger struct {
	mu sync.Mutex
	// inside counts those packets by node and flow.
	inside map[int]map[int]int64
}

// NewLedger returns an empty Ledger.
func NewLedger() *Ledger { return &Ledger{inside: map[int]map[int]int64{}} }

// Enter notes a flow's packet that a node has received and should pass on.
func (l *Ledger) Enter(node, flow int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.inside[node] == nil {
		l.inside[node] = map[int]int64{}
	}
	l.inside[node][flow]++
}

// Leave notes a flow's packet that a node has handed to its radio.
func (l *Ledger) Leave(node, flow int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if flows := l.inside[node]; flows[flow] > 0 {
		flows[flow]--
	}
}

// Suspects lists the nodes that hold packets, whether lost or still queued.
func (l *Ledger) Suspects() (nodes []int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for node, flows := range l.inside {
		maps.DeleteFunc(flows, func(_ int, count int64) bool { return count == 0 })
		if len(flows) > 0 {
			nodes = append(nodes, node)
		}
	}
	slices.Sort(nodes)
	return nodes
}

// Blame returns the flow of one packet that a node has lost: the flow with the
// most packets inside it, or NoFlow.
func (l *Ledger) Blame(node int) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	blamed, most := NoFlow, int64(0)
	for flow, count := range l.inside[node] {
		if count > most || count == most && flow < blamed {
			blamed, most = flow, count
		}
	}
	if blamed != NoFlow {
		l.inside[node][blamed]--
	}
	return blamed
}
