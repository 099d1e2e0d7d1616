package olsr

import (
	"net/netip"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
)

// openBorders in an LQ_TC says that it lists all its originator's links.
const openBorders = 0xFFFF

// redundancy is TC_REDUNDANCY. The cheapest paths under ETX need not run through
// MPRs, so there every link is advertised, as olsrd does.
func (in *Instance) redundancy() int {
	if config := &in.node.config; config.ETX && config.Willingness != WillNever {
		return 2
	}
	return in.node.config.TCRedundancy
}

// advertises reports whether TCs list a neighbour (RFC 3626 §9.2 and §15.1).
func (in *Instance) advertises(nb *Neighbour) bool {
	if nb == nil || nb.BestLink() == nil {
		return false
	}
	redundancy := in.redundancy()
	return applyHooks(in.hooks.advertise, nb, nb.selector || redundancy == 1 && nb.mpr || redundancy == 2)
}

func (in *Instance) sendTC(timing Timing) bool {
	if in.redundancy() == 1 {
		in.SelectMPRs()
	}
	// New addresses go last: without link quality, olsrd skips the address that
	// follows one that is new to it.
	before := len(in.advertised)
	in.advertised = slices.DeleteFunc(in.advertised, func(a netip.Addr) bool { return !in.advertises(in.Neighbour(a)) })
	kept := len(in.advertised)
	for _, nb := range in.neighbours {
		if in.advertises(nb) && !slices.Contains(in.advertised[:kept], nb.address) {
			in.advertised = append(in.advertised, nb.address)
		}
	}
	if kept != before || kept != len(in.advertised) {
		in.ansn++
	}
	// Empty TCs go out for as long as an earlier one may hold (RFC 3626 §9.3).
	if len(in.advertised) > 0 {
		in.tcUntil = max(in.tcUntil, in.node.now+timing.Validity)
	} else if in.tcUntil < in.node.now {
		return false
	}
	in.sendAdvertised(timing.Validity)
	return true
}

// SendEmptyTCs has TCs go out for a time even if they list nothing, which
// withdraws what the node advertised before it was restarted.
func (in *Instance) SendEmptyTCs(d time.Duration) {
	in.tcUntil = max(in.tcUntil, in.node.now+d)
	in.TC.Reset()
}

func (in *Instance) sendAdvertised(validity time.Duration) {
	reserved := in.tcFlags
	if in.node.config.ETX {
		slices.SortFunc(in.advertised, netip.Addr.Compare)
		if reserved == 0 && wire.TCHeaderLen+len(in.advertised)*in.entrySize() <= in.MaxBody() {
			reserved = openBorders
		}
	}
	var buf [wire.TCHeaderLen]byte
	head := wire.AppendTC(buf[:0], in.ansn, reserved)
	in.sendList(in.tcType, validity, head, len(in.advertised), in.entrySize(), func(b []byte, i int) []byte {
		l := in.Neighbour(in.advertised[i]).BestLink()
		return in.appendEntry(b, in.advertised[i], l.lq, l.nlq)
	})
}

// receiveTC updates the topology set (RFC 3626 §9.5).
func (in *Instance) receiveTC(r *Received) error {
	tc, err := r.TC()
	if err != nil {
		return err
	}
	from := in.originator(r, maxAddresses)
	if from == none {
		return nil
	}
	o, now, until := in.ensureOrigin(from), in.node.now, in.validUntil(r)
	// No TC is overtaken by longer than duplicates are held. An older number
	// after that is a restart, which a long validity must not hide.
	if o.edges.until >= now && now-o.heard <= duplicateHold && wire.Newer(o.ansn, tc.ANSN) {
		return nil
	}
	if digest := in.digest(r.Body()); !o.edges.refresh(digest, until) {
		s := in.edgesOf(from, o)
		in.prefetchList(s.arcSet, tc.Neighbours)
		in.beginListing(s, digest, until)
		for i := range tc.Neighbours.Len() {
			in.list(s, in.learn(tc.Neighbours.AddrBytes(i), maxAddresses), in.entryCost(tc.Neighbours, i))
		}
		complete := tc.ANSN != o.ansn || in.node.config.ETX && tc.Reserved == openBorders
		in.topologyTimer.NoLaterThan(after(min(until, in.endListing(s, complete))))
	}
	o.ansn, o.heard = tc.ANSN, now
	in.accept(r)
	return nil
}
