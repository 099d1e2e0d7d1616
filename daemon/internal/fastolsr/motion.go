package fastolsr

import (
	"net/netip"
	"slices"
	"time"
)

// The thresholds of the two modes, in HELLO intervals. The gap between them is
// the hysteresis.
const (
	// A neighbour that stays for less than briefStay has been passed.
	briefStay = 12
	// One that stays for longStay shows that the node has come to rest.
	longStay = 16
	// memory is how long a neighbour that has left still counts.
	memory = 3 * briefStay
)

const (
	// companions is the share of the neighbours, one in so many, that may stay
	// while the node still counts as moving. It is small because a fixed node may
	// have one fixed neighbour and several that pass.
	companions = 8
	maxVisits  = 1 << 10
)

// A visit is one unbroken time in which a neighbour's HELLOs were heard.
type visit struct {
	address netip.Addr
	// first and last are when it was heard, and until when it counts as gone.
	first, last, until time.Duration
}

// motion tells from the turnover of its neighbours whether a node moves fast
// (paper §4). Nodes in fast mode are no landmarks, and are kept out of it.
type motion struct {
	hello time.Duration
	// present is in the order of arrival.
	present, gone []visit
}

func newMotion(helloInterval time.Duration) motion { return motion{hello: helloInterval} }

func (m *motion) find(a netip.Addr) int {
	return slices.IndexFunc(m.present, func(v visit) bool { return v.address == a })
}

func (m *motion) hear(now time.Duration, a netip.Addr, until time.Duration) {
	if i := m.find(a); i >= 0 && m.present[i].until >= now {
		m.present[i].last, m.present[i].until = now, until
		return
	}
	m.expire(now)
	if len(m.present) < maxVisits {
		m.present = append(m.present, visit{a, now, now, until})
	}
}

// lose ends a visit on better evidence than silence.
func (m *motion) lose(now time.Duration, a netip.Addr) {
	if i := m.find(a); i >= 0 {
		m.present[i].until = min(m.present[i].until, now+m.hello)
	}
}

func (m *motion) forget(a netip.Addr) {
	its := func(v visit) bool { return v.address == a }
	m.present, m.gone = slices.DeleteFunc(m.present, its), slices.DeleteFunc(m.gone, its)
}

func (m *motion) expire(now time.Duration) {
	m.gone = slices.DeleteFunc(m.gone, func(v visit) bool { return v.until+memory*m.hello < now })
	m.present = slices.DeleteFunc(m.present, func(v visit) bool {
		if v.until < now && len(m.gone) < maxVisits {
			m.gone = append(m.gone, v)
		}
		return v.until < now
	})
}

// oldest is the neighbour that has been present for longest, companions aside.
func (m *motion) oldest() visit { return m.present[len(m.present)/companions] }

// moving reports whether the neighbourhood has turned over twice: a neighbour
// came after another had left, and was gone before the present ones came. Once
// is not enough, as a fixed node sees that when its neighbours are replaced.
func (m *motion) moving(now time.Duration) bool {
	if len(m.present) == 0 || now-m.oldest().first >= briefStay*m.hello {
		return false
	}
	third := m.oldest()
	var second *visit
	for i := range m.gone {
		v := &m.gone[i]
		if v.last-v.first < briefStay*m.hello && (second == nil || v.first > second.first) && m.precedes(*v, third) {
			second = v
		}
	}
	return second != nil && slices.ContainsFunc(m.gone, func(v visit) bool { return v.address != third.address && m.precedes(v, *second) })
}

// precedes reports whether one visit ended before another began, and the two
// neighbours are not known to have been present together. Those of a fixed node
// have been, however often lossy links break their visits.
func (m *motion) precedes(a, b visit) bool {
	if a.last >= b.first {
		return false
	}
	others := m.visitsOf(b.address)
	return !slices.ContainsFunc(m.visitsOf(a.address), func(v visit) bool {
		return slices.ContainsFunc(others, func(w visit) bool { return v.first <= w.last && w.first <= v.last })
	})
}

func (m *motion) visitsOf(a netip.Addr) (visits []visit) {
	for _, list := range [...][]visit{m.gone, m.present} {
		for _, v := range list {
			if v.address == a {
				visits = append(visits, v)
			}
		}
	}
	return visits
}

// stationary reports whether the neighbours have stayed for long, or none has been
// heard for as long.
func (m *motion) stationary(now time.Duration) bool {
	if len(m.present) > 0 {
		return now-m.oldest().first >= longStay*m.hello
	}
	return !slices.ContainsFunc(m.gone, func(v visit) bool { return now-v.last < longStay*m.hello })
}
