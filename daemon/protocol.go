package daemon

import (
	"fmt"
	"strings"
)

// A Base is the part of a protocol that decides how a network is organised.
type Base string

// The bases. HOLSR is plain OLSR where no cluster head is in reach.
const (
	HOLSR Base = "holsr"
	OLSR  Base = "olsr"
	MORHE Base = "morhe"
	Trees Base = "trees"
)

// A Protocol is a base and the timing extensions on top of it.
type Protocol struct {
	// Base decides how the network is organised.
	Base Base
	// IOLSR lengthens the intervals of messages while nothing changes.
	IOLSR bool
	// FastOLSR keeps the links of a fast-moving node with frequent, tiny HELLOs.
	FastOLSR bool
}

// ParseProtocol reads names joined by "+", such as "holsr+iolsr". A timing
// extension without a base stands on plain OLSR.
func ParseProtocol(text string) (Protocol, error) {
	var p Protocol
	for name := range strings.SplitSeq(text, "+") {
		switch name = strings.ToLower(strings.TrimSpace(name)); name {
		case string(HOLSR), string(OLSR), string(MORHE), string(Trees):
			if p.Base != "" {
				return Protocol{}, fmt.Errorf("%q joins %s and %s; keep one of them", text, p.Base, name)
			}
			p.Base = Base(name)
		case "iolsr":
			p.IOLSR = true
		case "fast-olsr":
			p.FastOLSR = true
		default:
			return Protocol{}, fmt.Errorf("no protocol %q; write holsr, olsr, morhe or trees, optionally with +iolsr and +fast-olsr", name)
		}
	}
	if p.Base == "" {
		p.Base = OLSR
	}
	return p, nil
}

func (p Protocol) String() string {
	text := string(p.Base)
	if p.IOLSR {
		text += "+iolsr"
	}
	if p.FastOLSR {
		text += "+fast-olsr"
	}
	return text
}
