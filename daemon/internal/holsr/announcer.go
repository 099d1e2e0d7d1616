package holsr

import (
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/wire"
)

// withdrawals is the number of empty full HTCs that follow the last entry.
const withdrawals = 2

// An announcer sends a node's own HTCs on one level: the whole list at the pace
// of TCs, and its changes in between.
type announcer struct {
	in       *olsr.Instance
	periodic *olsr.Periodic
	updates  *olsr.Timer
	// current is the list, and sent its version seq, which others have.
	current, sent list
	seq           uint16
	lastChange    time.Duration
	withdrawals   int
}

func newAnnouncer(in *olsr.Instance) *announcer {
	node := in.Node()
	a := &announcer{in: in, seq: firstSeq(node), lastChange: -olsr.Never}
	a.periodic = in.Every(node.Config().TCInterval, a.sendFull)
	a.updates = node.NewTimer(a.sendUpdate)
	return a
}

// firstSeq draws a sequence number, so that a restart does not repeat old ones.
func firstSeq(node *olsr.Node) uint16 { return uint16(node.Jitter(1 << 16)) }

// set replaces the list. Changes that follow one another closely share an update.
func (a *announcer) set(entries list) {
	if slices.Equal(entries, a.current) {
		return
	}
	node := a.in.Node()
	a.current = entries
	a.periodic.Reset()
	a.updates.NoLaterThan(max(node.Now(), a.lastChange+node.Config().TCInterval/5))
}

// repeat sends the whole list soon, for those that lack it.
func (a *announcer) repeat() {
	if len(a.current) > 0 || a.withdrawals > 0 {
		a.periodic.SendSoon()
	}
}

func (a *announcer) sendUpdate() {
	changes := a.sent.changesTo(a.current)
	if len(changes) == 0 {
		return
	}
	if len(changes) >= len(a.current) || len(a.sent) == 0 {
		a.periodic.SendNow()
		return
	}
	for _, share := range a.pack(changes) {
		a.seq++
		a.send(htc{form: update, seq: a.seq, parts: 1, entries: share}, a.periodic.Timing().Validity)
	}
	a.sent, a.lastChange = a.current, a.in.Node().Now()
}

func (a *announcer) sendFull(timing olsr.Timing) bool {
	if !slices.Equal(a.sent, a.current) {
		a.seq++
		a.sent, a.lastChange, a.withdrawals = a.current, a.in.Node().Now(), withdrawals+1
	}
	if len(a.sent) == 0 {
		if a.withdrawals == 0 {
			return false
		}
		a.withdrawals--
	}
	shares := a.pack(a.sent)
	for i, share := range shares {
		a.send(htc{form: full, seq: a.seq, part: uint16(i), parts: uint16(len(shares)), entries: share}, timing.Validity)
	}
	return true
}

func (a *announcer) pack(entries list) []list {
	return pack(entries, a.in.Node().Family(), a.in.MaxBody())
}

func (a *announcer) send(h htc, validity time.Duration) { sendHTC(a.in, h, validity) }

func sendHTC(in *olsr.Instance, h htc, validity time.Duration) {
	in.Send(olsr.AllInterfaces, olsr.Outgoing{Type: wire.TypeHTC, Validity: validity, TTL: olsr.FloodTTL, Body: h.append(nil)})
}
