package capture

import (
	"time"

	"github.com/meshbed/meshbed/daemon/wire"
	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

const (
	// learningTime is how long a capture needs to hear of a link that was there all along: three default TC intervals.
	learningTime = 15 * time.Second
	// splitTime is how long the rest of a TC that is split over packets may take to arrive.
	splitTime = time.Second
	// floodTime is how long copies of an old TC may still be around. After that, a lower ANSN means a restart.
	floodTime = 30 * time.Second
)

// The witnesses of a link, each of which stands at either end.
const (
	byHello = 0
	byTC    = 2
)

// linkHistory turns what routers say of their links into contacts. A link is up while a statement of it is valid.
type linkHistory struct {
	*model.Builder
	byPair     map[model.Pair]*linkRecord
	records    []*linkRecord
	advertised map[int]*advertisement
}

type linkRecord struct {
	link        model.Link
	up, wasUp   bool
	validUntil  [4]time.Duration // for each witness and end
	deniedUntil [2]time.Duration // for each end
}

// advertisement is what a router's latest TCs list.
type advertisement struct {
	ansn    uint16
	at      time.Duration
	records []*linkRecord
	listed  map[*linkRecord]bool
}

func newLinkHistory(b *model.Builder) linkHistory {
	return linkHistory{Builder: b, byPair: map[model.Pair]*linkRecord{}, advertised: map[int]*advertisement{}}
}

// record gives the link's record as of now, and the end at which its first node stands.
func (h *linkHistory) record(link model.Link, now time.Duration) (r *linkRecord, end int) {
	if r = h.byPair[link.Pair()]; r == nil {
		r = &linkRecord{link: model.NewLink(link.A, link.B).Ordered()}
		h.byPair[link.Pair()] = r
		h.records = append(h.records, r)
		h.WithinLimit(len(h.records), model.MaxLinks, "links")
	}
	h.expire(r, now)
	if link.A != r.link.A {
		end = 1
	}
	return r, end
}

func (h *linkHistory) expire(r *linkRecord, now time.Duration) {
	if until := max(r.validUntil[0], r.validUntil[1], r.validUntil[2], r.validUntil[3]); r.up && until < now {
		r.up = false
		h.AddContact(until, false, r.link)
	}
}

// assert takes the word of a link's first node that it is there.
func (h *linkHistory) assert(link model.Link, witness int, now, until time.Duration) {
	r, end := h.record(link, now)
	if witness == byHello {
		r.deniedUntil[end] = 0
	}
	// A router that has lost the link knows better than the other end, which has yet to notice.
	if r.wasUp && (r.deniedUntil[0] > now || r.deniedUntil[1] > now) {
		return
	}
	r.validUntil[witness+end] = until
	if a := h.advertised[link.A]; witness == byTC && !a.listed[r] {
		a.listed[r], a.records = true, append(a.records, r)
	}
	link = link.Ordered()
	link.Forward, link.Reverse = model.NewerLoss(r.link.Forward, link.Forward), model.NewerLoss(r.link.Reverse, link.Reverse)
	if r.up && link == r.link {
		return
	}
	if !r.wasUp && now <= learningTime {
		now = 0
	}
	r.link, r.up, r.wasUp = link, true, true
	h.AddContact(now, true, link)
}

// deny takes a HELLO's word that the link is lost, or works one way at most.
func (h *linkHistory) deny(link model.Link, now, until time.Duration) {
	r, end := h.record(link, now)
	if r.wasUp {
		r.deniedUntil[end] = until
	}
	for i := range r.validUntil {
		r.validUntil[i] = min(r.validUntil[i], now)
	}
}

// advertise begins a TC, and reports whether it is current. A new ANSN withdraws what the TC does not list again.
// Where TCs list all neighbours, that also outweighs the TC of the other end, which may be dead.
func (h *linkHistory) advertise(origin int, ansn uint16, now time.Duration, complete bool) bool {
	a := h.advertised[origin]
	switch {
	case a == nil:
	case a.ansn == ansn:
		a.at = now
		return true
	case wire.Newer(a.ansn, ansn) && now-a.at < floodTime:
		return false
	default:
		for _, r := range a.records {
			for end, node := range [2]int{r.link.A, r.link.B} {
				if node == origin || complete {
					r.validUntil[byTC+end] = min(r.validUntil[byTC+end], now+splitTime)
				}
			}
		}
	}
	h.advertised[origin] = &advertisement{ansn: ansn, at: now, listed: map[*linkRecord]bool{}}
	return true
}

// end closes the history. Links that are still valid stay up.
func (h *linkHistory) end(now time.Duration) {
	for _, r := range h.records {
		if h.expire(r, now); !r.wasUp {
			h.Omit("links that were never seen to work both ways")
		}
	}
	if h.Err != nil {
		return
	}
	h.SortContacts()
	h.Settle()
	h.Note("the capture covers %v; links that it first shows within %v count from time 0", now.Round(time.Millisecond), learningTime)
}
