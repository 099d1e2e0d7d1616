package trees

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// With a threshold, the network goes round three phases (paper §3.2). Flat and
// tree routes can loop when mixed, so the other kind is built beside those in
// use, and then all nodes change over together: each repeats a new phase to its
// neighbours at once.
type phase uint32

const (
	// flatPhase is plain OLSR. Trees may be forming beside it.
	flatPhase phase = iota
	treePhase
	// leavingPhase routes by trees while TCs flood everywhere again.
	leavingPhase
	phases
)

// How long things take, in TC intervals.
const (
	// steadyIntervals is how long a reason for a switch must have held.
	steadyIntervals = 3
	// A switch into trees is given up after formingIntervals, and not tried again for restingIntervals.
	formingIntervals = 24
	restingIntervals = 120
)

type mode struct {
	// epoch counts the phases, so that the latest wins.
	epoch uint32
	// forming is set while a flat node prepares for trees. It began, or the phase did, at since.
	forming bool
	since   time.Duration
	// restUntil is when a node that gave up may try again.
	restUntil time.Duration
	// known counts the nodes that flat routes reach.
	known int
	// unmarked holds the originators whose last TC had neither R nor T.
	unmarked map[netip.Addr]bool
	// wantsOut is set on a root whose network has become small.
	wantsOut bool
	// steadySince is when the reason for the next switch arose, or Never.
	steadySince time.Duration
	marks       uint16
}

func (m *mode) phase() phase        { return phase(m.epoch) % phases }
func (m *mode) scoped() bool        { return m.phase() == treePhase }
func (m *mode) routesByTrees() bool { return m.phase() != flatPhase }
func (m *mode) wantsTrees() bool    { return m.forming || m.routesByTrees() }

// small is the size below which trees are left: a quarter under the threshold.
func (f *forest) small(nodes int) bool { return 4*nodes <= 3*f.Threshold }

func (f *forest) enter(epoch uint32) {
	f.mode = mode{epoch: epoch, since: f.node.Now(), restUntil: f.mode.restUntil, steadySince: olsr.Never, marks: f.mode.marks}
	f.sendMode(olsr.AllInterfaces)
	f.setPathRules()
	f.floodAfresh()
	f.changed()
}

func (f *forest) sendMode(iface int) {
	if f.Threshold > 0 && f.mode.epoch > 0 {
		f.in.Send(iface, olsr.Outgoing{
			Type: wire.TypeTreeMode, Validity: wire.MinTime, TTL: 1, Body: bigEndian.AppendUint32(nil, f.mode.epoch), Urgent: true,
		})
	}
}

func (f *forest) receiveMode(r *olsr.Received) error {
	body := reader{family: r.Family(), rest: r.Body()}
	epoch := body.uint32()
	if body.bad || f.Threshold == 0 || epoch <= f.mode.epoch || r.Sender == nil || !r.Sender.Symmetric() {
		return body.err()
	}
	// When two networks meet, the one in trees has no flat routes to fall back on.
	if f.mode.scoped() && phase(epoch)%phases == flatPhase && epoch+1 > epoch {
		epoch++
	}
	f.enter(epoch)
	return nil
}

// markTCs sets R or T once the node and all its neighbours are in trees. A node
// that cannot take part may send no TC, so its neighbours speak for it.
func (f *forest) markTCs() {
	var marks uint16
	if f.mode.forming && f.silentSince() == olsr.Never || f.mode.scoped() && f.Threshold > 0 {
		marks = treeBit
		if f.super != nil {
			marks = rootBit
		}
	}
	if marks != f.mode.marks {
		f.mode.marks = marks
		f.in.SetTCFlags(marks)
	}
}

// silentSince is since when some symmetric neighbour has sent no Branch, or Never.
func (f *forest) silentSince() time.Duration {
	since := olsr.Never
	for _, p := range f.peers {
		since = min(since, p.silentSince)
	}
	return since
}

func (f *forest) noteMarks(r *olsr.Received) {
	m, from := &f.mode, r.Originator()
	if m.routesByTrees() || r.Type() != wire.TypeTC && r.Type() != wire.TypeLQTC {
		return
	}
	unmarked := r.TCFlags()&(rootBit|treeBit) == 0
	if unmarked == m.unmarked[from] {
		return
	}
	if m.unmarked == nil {
		m.unmarked = map[netip.Addr]bool{}
	}
	if m.unmarked[from] = true; !unmarked {
		delete(m.unmarked, from)
	}
	f.changed()
}

func (f *forest) countKnown() {
	known := 1
	for address := range f.in.Paths {
		if f.in.MainOf(address) == address {
			known++
		}
	}
	if known != f.mode.known {
		f.mode.known = known
		f.changed()
	}
}

func (f *forest) updateMode() {
	m := &f.mode
	switch {
	case f.Threshold == 0:
	case m.phase() == flatPhase:
		f.updateForming()
		if f.steady(m.forming && f.readyForTrees()) {
			f.enter(m.epoch + 1)
		}
	case m.phase() == treePhase:
		// A neighbour that sends no Branch is a plain OLSR node, which only flat routes reach.
		silent := f.silentSince()
		vetoed := silent != olsr.Never && !f.holds(max(silent, m.since)+steadyIntervals*f.interval)
		if f.steady(f.allWantOut()) || vetoed {
			f.enter(m.epoch + 1)
		}
	case !f.holds(m.since + steadyIntervals*f.interval):
		f.enter(m.epoch + 1)
	}
}

// steady reports whether a reason has held for long enough.
func (f *forest) steady(reason bool) bool {
	if !reason {
		f.mode.steadySince = olsr.Never
		return false
	}
	if f.mode.steadySince == olsr.Never {
		f.mode.steadySince = f.node.Now()
	}
	return !f.holds(f.mode.steadySince + steadyIntervals*f.interval)
}

func (f *forest) updateForming() {
	m, now := &f.mode, f.node.Now()
	live := slices.Collect(f.in.Originators)
	slices.SortFunc(live, netip.Addr.Compare)
	for from := range m.unmarked {
		if _, found := slices.BinarySearchFunc(live, from, netip.Addr.Compare); !found {
			delete(m.unmarked, from)
		}
	}
	invited := false
	for range f.branching {
		// Those who gave up last are still at it when the first begin to rest.
		invited = !f.small(m.known) && now >= m.restUntil-(restingIntervals-formingIntervals)*f.interval
	}
	switch {
	case !m.forming:
		if m.known > f.Threshold && !f.holds(m.restUntil-1) || invited && now > m.since+f.interval {
			m.forming, m.since = true, now
			f.in.TC.Reset()
		}
	case f.small(m.known):
		m.forming, m.since = false, now
	case !f.holds(m.since + formingIntervals*f.interval):
		m.forming, m.since, m.restUntil = false, now, now+restingIntervals*f.interval
		f.holds(m.restUntil)
	default:
		// TCs expire with no event to tell of it.
		f.holds(now + f.interval)
	}
}

// readyForTrees reports, on a root, whether no TC is unmarked and the trees hold every node that flat routes reach.
func (f *forest) readyForTrees() bool {
	if f.super == nil || f.mode.marks == 0 || f.mode.known <= f.Threshold || f.super.plan.nodes != f.mode.known {
		return false
	}
	for from := range f.mode.unmarked {
		if _, reached := f.in.Path(from); reached {
			return false
		}
	}
	return true
}

// allWantOut reports, on a root, whether it and all other roots have set R and T.
func (f *forest) allWantOut() bool {
	f.mode.wantsOut = f.super != nil && f.super.plan.nodes > 0 && f.small(f.super.plan.nodes)
	return f.mode.wantsOut && !slices.ContainsFunc(f.super.plan.trees, func(p superPath) bool {
		return f.super.topologyOf(p.root).flags&treeBit == 0
	})
}
