package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/text"
)

const (
	// nowhere is the offset of a fault that belongs to the whole file.
	nowhere = -1
	// unknown is the loss of a direction about which the source says nothing.
	unknown = -1.0
)

// builder gathers a Topology and enforces the limits. It keeps the first fault, with the place that the importer had
// reached; its iterators then stop, so that importers need not check after each step.
type builder struct {
	Topology
	remarks
	file    string
	options Options
	data    []byte
	offset  int
	err     error

	index     map[string]int
	aliases   map[string]string // a router's other addresses
	linkIndex map[pair]int
	announced map[announcement]bool
	parsed    map[string]label
	waypoints int
	degrees   bool // tracks hold longitude and latitude until finish projects them
	rated     bool // the source records link quality
}

type announcement struct {
	node    int
	network netip.Prefix
}

func newBuilder(file string, options Options) *builder {
	options.Disk = cmp.Or(options.Disk, new(text.Files))
	return &builder{
		file: file, options: options, offset: nowhere,
		index: map[string]int{}, aliases: map[string]string{}, linkIndex: map[pair]int{},
		parsed: map[string]label{}, announced: map[announcement]bool{},
	}
}

func (b *builder) with(data []byte) *builder {
	b.data = data
	return b
}

func (b *builder) fail(format string, args ...any) {
	if b.err != nil {
		return
	}
	fault := &text.Error{File: b.file, Message: fmt.Sprintf(format, args...)}
	if b.offset != nowhere {
		fault.Line = 1 + bytes.Count(b.data[:min(b.offset, len(b.data))], []byte{'\n'})
	}
	b.err = fault
}

// within fails if a count is past its limit.
func (b *builder) within(count, limit int, what string) bool {
	if count > limit {
		b.fail("more than the limit of %d %s", limit, what)
	}
	return count <= limit
}

// push is append that doubles its room. append adds a quarter to a long slice, and so allocates five times its size.
func push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, max(2*len(list), 1)), list...)
	}
	return append(list, item)
}

// find gives the index of a node that is known, by its id or another of its addresses.
func (b *builder) find(id string) (int, bool) {
	if i, ok := b.index[id]; ok {
		return i, true
	}
	main, ok := b.aliases[id]
	i, known := b.index[main]
	return i, ok && known
}

// node gives the index of a node, which it adds if need be. The index is valid even after a fault.
func (b *builder) node(id string) int {
	if i, ok := b.index[id]; ok {
		return i
	}
	switch {
	case strings.TrimSpace(id) == "":
		b.fail("a node has no id")
	case len(id) > maxNameLength:
		b.fail("the id %s is longer than the limit of %d bytes", shown(id), maxNameLength)
	}
	b.within(len(b.Nodes)+1, maxNodes, "nodes")
	id = strings.Clone(id)
	b.index[id] = len(b.Nodes)
	b.Nodes = push(b.Nodes, Node{ID: id})
	return len(b.Nodes) - 1
}

// nodeNamed is node for a word of a line, and allocates nothing for a known one.
func (b *builder) nodeNamed(id []byte) int {
	if i, ok := b.index[string(id)]; ok {
		return i
	}
	return b.node(string(id))
}

// router is node for an address that may be one of several.
func (b *builder) router(address string) int {
	if i, ok := b.find(address); ok {
		return i
	}
	return b.node(cmp.Or(b.aliases[address], address))
}

func (b *builder) alias(address, main string) {
	if address != main && b.within(len(b.aliases)+1, maxLinks, "addresses") {
		b.aliases[address] = main
	}
}

func (b *builder) announce(node int, network netip.Prefix) {
	key := announcement{node, network.Masked()}
	if !b.announced[key] && b.within(len(b.announced)+1, maxNodes, "announced networks") {
		b.announced[key] = true
		b.Nodes[node].Announce = append(b.Nodes[node].Announce, key.network)
	}
}

func newLink(a, b int) Link { return Link{A: a, B: b, Forward: unknown, Reverse: unknown} }

// link adds a link of time zero. Of several between two nodes, each direction keeps the lowest loss that is known.
func (b *builder) link(link Link) {
	if link.A == link.B {
		b.omit("links from a node to itself")
		return
	}
	i, repeated := b.linkIndex[link.pair()]
	if !repeated {
		if b.within(len(b.Links)+1, maxLinks, "links") {
			b.linkIndex[link.pair()] = len(b.Links)
			b.Links = push(b.Links, link)
		}
		return
	}
	b.count("merged: further entries for a pair that is already linked")
	first := &b.Links[i]
	if first.A != link.A {
		link.Forward, link.Reverse = link.Reverse, link.Forward
	}
	first.Forward, first.Reverse = lowerLoss(first.Forward, link.Forward), lowerLoss(first.Reverse, link.Reverse)
	first.Delay, first.Jitter = cmp.Or(first.Delay, link.Delay), cmp.Or(first.Jitter, link.Jitter)
	first.Rate = max(first.Rate, link.Rate)
}

func lowerLoss(a, b float64) float64 {
	if a == unknown || b == unknown {
		return max(a, b)
	}
	return min(a, b)
}

// known leaves to the radio each loss that the source does not give.
func (l Link) known() Link {
	l.Forward, l.Reverse = max(l.Forward, 0), max(l.Reverse, 0)
	return l
}

func (b *builder) contact(at time.Duration, up bool, link Link) {
	if link.A == link.B {
		b.omit("links from a node to itself")
	} else if b.within(len(b.Contacts)+1, maxContacts, "link changes") {
		b.Contacts = push(b.Contacts, Contact{At: at, Up: up, Link: link.known()})
	}
}

func (b *builder) waypoint(node int, point Waypoint) {
	b.waypoints++
	if !(max(point.X, -point.X, point.Y, -point.Y) <= maxCoordinate) {
		b.fail("the position %g, %g is past the limit of %g", point.X, point.Y, maxCoordinate)
	} else if b.within(b.waypoints, maxWaypoints, "waypoints") {
		b.Nodes[node].Track = push(b.Nodes[node].Track, point)
	}
}

// jump keeps a node where it is until the time of the point, then puts it there.
func (b *builder) jump(node int, point Waypoint) {
	if track := b.Nodes[node].Track; len(track) > 0 {
		last := track[len(track)-1]
		if last.samePlace(point) {
			return
		}
		b.waypoint(node, Waypoint{point.At, last.X, last.Y})
	}
	b.waypoint(node, point)
}

func (b *builder) finish() (*Topology, error) {
	b.offset = nowhere
	switch {
	case len(b.Nodes) == 0:
		b.fail("%s", strings.Join(append([]string{"no nodes found, reading it as " + b.Format}, b.notes()...), "; "))
	case b.options.Threshold != 0 && b.Format != eel:
		b.fail("topology.threshold applies to the path loss of an EEL file, and this is %s", b.Format)
	case b.options.Movement != "" && b.Format != coreXML:
		b.fail("topology.movement applies to a CORE file, and this is %s", b.Format)
	}
	if b.err != nil {
		return nil, b.err
	}
	b.noteLookalikes()
	if b.degrees {
		b.project()
	}
	for i := range b.Nodes {
		b.Nodes[i].Track = b.Nodes[i].Track.compact()
	}
	for i := range b.Links {
		b.Links[i] = b.Links[i].known()
	}
	switch {
	case b.rated && !b.options.Quality:
		b.note("left out: the recorded link quality; topology.quality: true turns it into loss")
	case !b.rated && b.options.Quality:
		b.note("topology.quality changes nothing: the source records no link quality that can be turned into loss")
	}
	topology := b.Topology
	topology.Notes = b.notes()
	return &topology, nil
}
