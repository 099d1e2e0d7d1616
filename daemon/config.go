package daemon

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/meshbed/meshbed/daemon/wire"
)

// An Interface is one radio, or any other link, on which the protocol runs.
type Interface struct {
	// Name is the name that the host has for it, such as "wlan0".
	Name string
	// Address is its own address. A Router needs one; Serve can find it.
	Address netip.Addr
	// Level is the radio's place in a hierarchy, from 1; 0 means 1.
	Level int
	// Rate is in bit/s. Of two equal paths, the one that leaves by the faster
	// interface wins; 0 means no limit.
	Rate int64
	// MTU bounds the IP packets that are sent; 0 means 1500.
	MTU int
	// Subnet is the prefix that this node stands for as the head of a cluster
	// on this interface, if any.
	Subnet netip.Prefix
}

// Config is all that a node needs to know of itself.
type Config struct {
	// Interfaces are all of one address family. The first has the main address.
	Interfaces []Interface
	// Announce lists the networks behind this node.
	Announce []netip.Prefix
	// MeshPrefixes cover the addresses of the mesh's own nodes. A hierarchy
	// routes them toward the head even where a gateway has the default route.
	MeshPrefixes []netip.Prefix
	// Accept and Reject filter the addresses and networks that others announce.
	// Of the entries that hold a destination, the longest decides, and Reject
	// wins a tie. One that no entry holds is accepted only if Accept is empty.
	Accept, Reject []netip.Prefix
	// Options tune the protocol. Start from DefaultOptions.
	Options
	// Seed decides jitter and the first sequence numbers. Give each node, and
	// each start of a node, another.
	Seed uint64
	// Host says how Serve fits into its host. A Router ignores it.
	Host HostOptions
}

// The limits of a Config.
const (
	maxInterfaces = 32
	maxLevel      = 255
	minMTU        = 256
)

// checkRouter reports the first thing that keeps a Router from running.
func (c Config) checkRouter() error {
	if len(c.Interfaces) == 0 {
		return errors.New("no interfaces; name at least one")
	}
	if len(c.Interfaces) > maxInterfaces {
		return fmt.Errorf("%d interfaces; at most %d are supported", len(c.Interfaces), maxInterfaces)
	}
	family := wire.FamilyOf(c.Interfaces[0].Address)
	for _, in := range c.Interfaces {
		if err := in.check(family); err != nil {
			return fmt.Errorf("interface %s: %w", in.Name, err)
		}
	}
	for _, p := range c.Announce {
		if !p.IsValid() || wire.FamilyOf(p.Addr()) != family {
			return fmt.Errorf("announce: %v is not an %v network, as the interfaces' addresses are", p, family)
		}
	}
	return c.checkOptions()
}

func (in Interface) check(family wire.Family) error {
	switch {
	case !in.Address.IsValid():
		return errors.New("it has no address")
	case wire.FamilyOf(in.Address) != family:
		return fmt.Errorf("%v is not an %v address, as the first interface's is; run one daemon for each family", in.Address, family)
	case in.Level < 0 || in.Level > maxLevel:
		return fmt.Errorf("level %d is not from 1 to %d", in.Level, maxLevel)
	case in.Rate < 0:
		return fmt.Errorf("rate %d is negative", in.Rate)
	case in.MTU != 0 && in.MTU < minMTU:
		return fmt.Errorf("MTU %d is below %d", in.MTU, minMTU)
	case in.Subnet.IsValid() && wire.FamilyOf(in.Subnet.Addr()) != family:
		return fmt.Errorf("subnet %v is not an %v network", in.Subnet, family)
	}
	return nil
}
