package host

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// Never is a deadline that does not come.
const Never = time.Duration(math.MaxInt64)

const (
	// The refusals of one batch must fit the socket's receive buffer.
	routesPerBatch = 64

	firstRetry = time.Second
	lastRetry  = 64 * time.Second
)

// Table keeps the kernel's routes equal to the wanted ones by sending it the
// differences. It touches only routes with its own protocol number.
type Table struct {
	netlink   *Netlink
	placement Placement
	entries   map[destination]entry
	queue     []destination // to send, in the order asked for
	round     uint16        // counts the calls of Verify

	retryAt, backoff time.Duration
	sweepAt          time.Duration
}

type entry struct {
	hop
	wanted    bool // otherwise it is to be removed
	installed bool // the kernel has a route of ours to this destination
	queued    bool
	refused   bool   // waits for the next retry
	inherited bool   // from an earlier Router or process, and not yet confirmed
	altered   bool   // Verify found another hop,
	seen      uint16 // in this round
}

// OpenTable takes over the routes that an earlier process left in the kernel.
// They keep forwarding, and those not set again by sweepAt are removed.
func (n *Netlink) OpenTable(p Placement, sweepAt time.Duration) (*Table, error) {
	t := &Table{netlink: n, placement: p, entries: map[destination]entry{}, retryAt: Never, sweepAt: Never}
	// Removing a route that cannot exist shows whether we may change any.
	n.deleteRoute(Placement{IPv6: p.IPv6, Protocol: p.Protocol, Table: p.Table, Metric: math.MaxUint32}, destination{})
	var denied bool
	if err := n.commit(1, func(_ int, err unix.Errno) { denied = err == unix.EPERM }); err != nil {
		return nil, err
	}
	if denied {
		return nil, errors.New("not permitted to change routes; run as root, or with CAP_NET_ADMIN and CAP_NET_BIND_SERVICE")
	}
	type misplaced struct {
		Placement
		to destination
	}
	var others []misplaced
	err := n.routes(p, func(to destination, via hop, metric uint32) {
		if metric == p.Metric {
			t.entries[to] = entry{hop: via, wanted: true, installed: true}
		} else {
			others = append(others, misplaced{Placement{p.IPv6, p.Protocol, p.Table, metric}, to})
		}
	})
	if err != nil && !errors.Is(err, errDumpInterrupted) {
		return nil, err
	}
	for _, route := range others {
		n.deleteRoute(route.Placement, route.to)
		if err := n.commit(1, func(int, unix.Errno) {}); err != nil {
			return nil, err
		}
	}
	t.Inherit(sweepAt)
	return t, nil
}

// Inherit marks every route as left by a predecessor: see [Netlink.OpenTable].
func (t *Table) Inherit(sweepAt time.Duration) {
	for to, e := range t.entries {
		e.inherited = true
		t.entries[to] = e
		t.sweepAt = sweepAt
	}
}

// Set asks for a route through nextHop on the interface with that index. With
// index 0 it asks for an unreachable route.
func (t *Table) Set(prefix netip.Prefix, nextHop netip.Addr, index int) {
	via := hop{index: uint32(index)}
	if index != 0 && (!prefix.IsSingleIP() || prefix.Addr() != nextHop) {
		via.gateway = pack(nextHop)
	}
	to := destinationOf(prefix)
	e := t.entries[to]
	e.inherited = false
	if e.wanted && e.hop == via {
		t.entries[to] = e
		return
	}
	e.hop, e.wanted = via, true
	t.enqueue(to, e)
}

// Remove asks that the route to prefix go.
func (t *Table) Remove(prefix netip.Prefix) {
	to := destinationOf(prefix)
	if e, ok := t.entries[to]; ok {
		e.wanted = false
		t.enqueue(to, e)
	}
}

// Clear asks that every route go.
func (t *Table) Clear() {
	t.removeIf(func(entry) bool { return true })
}

func (t *Table) removeIf(match func(entry) bool) {
	for to, e := range t.entries {
		if match(e) {
			e.wanted = false
			t.enqueue(to, e)
		}
	}
}

func (t *Table) enqueue(to destination, e entry) {
	if !e.queued {
		t.queue = append(t.queue, to)
	}
	e.queued, e.refused = true, false
	t.entries[to] = e
}

// Verify reads the kernel's table and queues what is missing or altered. The
// kernel announces no removal when an interface or an address goes.
func (t *Table) Verify() error {
	t.round++
	err := t.netlink.routes(t.placement, func(to destination, via hop, metric uint32) {
		if e, ok := t.entries[to]; ok && metric == t.placement.Metric {
			e.seen, e.altered = t.round, via != e.hop
			t.entries[to] = e
		}
	})
	if err != nil {
		return err
	}
	for to, e := range t.entries {
		if e.installed = e.seen == t.round; !e.installed || e.altered {
			e.wanted = e.wanted && !e.inherited
			t.enqueue(to, e)
		} else {
			t.entries[to] = e
		}
	}
	t.neighboursFirst()
	return nil
}

// neighboursFirst orders the queue as IPv6 wants it: the kernel refuses a
// gateway whose own route leads to another interface.
func (t *Table) neighboursFirst() {
	slices.SortStableFunc(t.queue, func(a, b destination) int {
		first, second := t.entries[a].gateway, t.entries[b].gateway
		return cmp.Or(slices.Compare(first[:], second[:]), slices.Compare(a.address[:], b.address[:]))
	})
}

// Deadline is when Flush next has work of its own.
func (t *Table) Deadline() time.Duration { return min(t.retryAt, t.sweepAt) }

// Flush sends the queued changes. A refused one holds up no other, and is tried
// again after a pause that doubles. The error describes the first refusal.
func (t *Table) Flush(now time.Duration) error {
	if now >= t.sweepAt {
		t.sweepAt = Never
		t.removeIf(func(e entry) bool { return e.inherited })
	}
	retrying := now >= t.retryAt
	if retrying {
		t.retryAt = Never
		for to, e := range t.entries {
			if e.refused {
				t.enqueue(to, e)
			}
		}
		t.neighboursFirst()
	}
	var first error
	for batch := range slices.Chunk(t.queue, routesPerBatch) {
		if err := t.send(batch); first == nil {
			first = err
		}
	}
	t.queue = t.queue[:0]
	if first != nil && t.retryAt == Never {
		t.backoff = min(max(2*t.backoff, firstRetry), lastRetry)
		t.retryAt = now + t.backoff
	} else if retrying {
		t.backoff = 0
	}
	return first
}

func (t *Table) send(batch []destination) error {
	for _, to := range batch {
		if e := t.entries[to]; e.wanted {
			t.netlink.addRoute(t.placement, to, e.hop, e.installed)
		} else {
			t.netlink.deleteRoute(t.placement, to)
		}
	}
	var codes [routesPerBatch]unix.Errno
	batchErr := t.netlink.commit(len(batch), func(i int, code unix.Errno) { codes[i] = code })
	first := batchErr
	for i, to := range batch {
		e := t.entries[to]
		e.queued = false
		e.refused = batchErr != nil || codes[i] != 0 && (e.wanted || codes[i] != unix.ESRCH)
		switch {
		case e.refused && first == nil:
			first = fmt.Errorf("the kernel refused a change of the route to %s: %w", t.placement.prefix(to), codes[i])
		case !e.refused && !e.wanted:
			delete(t.entries, to)
			continue
		}
		e.installed = e.installed || !e.refused
		t.entries[to] = e
	}
	return first
}
