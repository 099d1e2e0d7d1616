// Package daemon is holsrd: OLSR (RFC 3626) with HOLSR, MORHE, OLSR trees,
// iOLSR and Fast-OLSR. A Router is the protocol as a state machine with no
// I/O, Serve runs one on a Linux host, and Main is the command line.
//
// What a Router gives back is defined in package [protocol], and what it tells
// of itself in package [github.com/meshbed/meshbed/daemon/status]. Package
// [github.com/meshbed/meshbed/daemon/wire] reads and writes its packets.
package daemon

import (
	"net/netip"
	"reflect"
	"slices"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/olsr"
	"github.com/meshbed/meshbed/daemon/protocol"
)

// What a Router hands to its host. Package [protocol] documents the fields.
type (
	// Output holds packets to broadcast and route changes to apply, in order.
	Output = protocol.Output
	// A Packet is a UDP payload for the interface of that index in the Config.
	Packet = protocol.Packet
	// A Route is one entry of the forwarding table.
	Route = protocol.Route
	// A RouteChange adds, replaces or removes the route for a prefix.
	RouteChange = protocol.RouteChange
)

// A Router is one node's protocol as a state machine. It has no goroutine,
// clock, socket or global random source: the same Config and the same calls give
// the same output. Time is a Duration since any fixed start, and interfaces are
// indexes into Config.Interfaces. A Router is not safe for concurrent use.
type Router struct {
	node    *olsr.Node
	options Options
}

// NewRouter checks a Config and starts a Router on it.
func NewRouter(config Config, now time.Duration) (*Router, error) {
	if err := config.checkRouter(); err != nil {
		return nil, err
	}
	node := olsr.NewNode(config.core(), now)
	assemble(node, config.Options)
	return &Router{node, config.Options}, nil
}

// Receive takes the UDP payload that arrived on an interface from an IP source.
// A malformed one is counted and dropped. It keeps no reference to packet.
func (r *Router) Receive(now time.Duration, iface int, from netip.Addr, packet []byte) {
	r.node.Receive(now, iface, from, packet)
}

// LinkFailed takes the link layer's notice that a frame for a neighbour's
// address could not be delivered.
func (r *Router) LinkFailed(now time.Duration, iface int, neighbour netip.Addr) {
	r.node.LinkFailed(now, iface, neighbour)
}

// SetInterfaceUp stops or resumes the use of an interface. All are up at first.
func (r *Router) SetInterfaceUp(now time.Duration, iface int, up bool) {
	r.node.SetInterfaceUp(now, iface, up)
}

// Reconfigure changes any part of the Config, or nothing if that is not valid.
// Links on the interfaces that keep their name and address carry on, and so do
// routes: the next Output holds their differences, by the new indexes. The
// Interface of a removed route means nothing if that interface is gone.
// Extensions start afresh, unless the Config is the same.
func (r *Router) Reconfigure(now time.Duration, config Config) error {
	next, err := NewRouter(config, max(now, r.node.Now()))
	if err != nil {
		return err
	}
	was, is := *r.node.Config(), *next.node.Config()
	was.Seed = is.Seed
	if next.options != r.options || !reflect.DeepEqual(was, is) {
		next.node.Inherit(r.node)
		*r = *next
	}
	return nil
}

// Deadline is when Advance must next be called. Any call that takes the time
// may move it. After Stop it is the greatest Duration.
func (r *Router) Deadline() time.Duration { return r.node.Deadline() }

// Advance does all that is due. The Output is valid until the next call that
// takes the time.
func (r *Router) Advance(now time.Duration) Output { return r.node.Advance(now) }

// Stop returns the packets that make others route around the node at once, and
// the removal of all its routes. The Router then sends and takes nothing.
func (r *Router) Stop(now time.Duration) Output { return r.node.Stop(now) }

// Routes lists the table that all Outputs so far add up to, with the routes to
// neighbours first.
func (r *Router) Routes() []Route { return r.node.Routes() }

// Status returns a snapshot of all that the Router knows, and changes nothing.
func (r *Router) Status(now time.Duration) Status {
	s := r.node.Status(now)
	s.Protocol, s.Metric = r.options.Protocol.String(), string(r.options.Metric)
	return s
}

// Summary returns the part of Status that is cheap to take often.
func (r *Router) Summary() Summary { return r.node.Summary() }

// core translates a valid Config for the protocol, and shares no memory with it.
func (c Config) core() olsr.Config {
	core := olsr.Config{
		Announce:      masked(c.Announce),
		MeshPrefixes:  masked(c.MeshPrefixes),
		Filter:        olsr.Filter{Accept: masked(c.Accept), Reject: masked(c.Reject)},
		HelloInterval: c.HelloInterval,
		TCInterval:    c.TCInterval,
		TCRedundancy:  c.TCRedundancy,
		MPRCoverage:   c.MPRCoverage,
		Willingness:   uint8(c.Willingness),
		Hysteresis:    c.Hysteresis,
		Bundle:        c.Bundle,
		ETX:           c.Metric == ETX,
		Seed:          c.Seed,
	}
	if c.ETXEncoding == ETXFFEth {
		core.QualityOffset = 2
	}
	for _, in := range c.Interfaces {
		core.Interfaces = append(core.Interfaces, olsr.Interface{
			Name: in.Name, Address: in.Address.WithZone(""), Level: max(in.Level, 1),
			Rate: in.Rate, MTU: in.MTU, Subnet: in.Subnet.Masked(),
		})
	}
	return core
}

func masked(prefixes []netip.Prefix) []netip.Prefix {
	prefixes = slices.Clone(prefixes)
	for i, p := range prefixes {
		prefixes[i] = p.Masked()
	}
	return prefixes
}
