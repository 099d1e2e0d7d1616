package model

import (
	"bytes"
	"cmp"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

const (
	// NoOffset is the offset of a fault that belongs to the whole file.
	NoOffset = -1
	// UnknownLoss is the loss of a direction about which the source says nothing.
	UnknownLoss = -1.0
)

// Builder gathers a Topology and enforces the limits. It keeps the first fault, with the place that the importer had
// reached; its iterators then stop, so that importers need not check after each step.
type Builder struct {
	Topology
	Remarks
	File    string
	Options Options
	Data    []byte
	Offset  int // how far into Data the importer has come, or NoOffset
	Err     error

	Index     map[string]int
	Aliases   map[string]string // a router's other addresses
	LinkIndex map[Pair]int
	announced map[announcement]bool
	parsed    map[string]Label
	Waypoints int
	Degrees   bool // tracks hold longitude and latitude until Finish projects them
	rated     bool // the source records link quality
}

type announcement struct {
	node    int
	network netip.Prefix
}

// NewBuilder returns an empty Builder whose faults name a file.
func NewBuilder(file string, options Options) *Builder {
	options.Disk = cmp.Or(options.Disk, new(textfile.Files))
	return &Builder{
		File: file, Options: options, Offset: NoOffset,
		Index: map[string]int{}, Aliases: map[string]string{}, LinkIndex: map[Pair]int{},
		parsed: map[string]Label{}, announced: map[announcement]bool{},
	}
}

// With sets the content that is being read.
func (b *Builder) With(data []byte) *Builder {
	b.Data = data
	return b
}

// Fail records a fault at Offset, unless there is one already.
func (b *Builder) Fail(format string, args ...any) {
	if b.Err != nil {
		return
	}
	fault := &textfile.Error{File: b.File, Message: fmt.Sprintf(format, args...)}
	if b.Offset != NoOffset {
		fault.Line = 1 + bytes.Count(b.Data[:min(b.Offset, len(b.Data))], []byte{'\n'})
	}
	b.Err = fault
}

// WithinLimit fails if a count is past its limit.
func (b *Builder) WithinLimit(count, limit int, what string) bool {
	if count > limit {
		b.Fail("more than the limit of %d %s", limit, what)
	}
	return count <= limit
}

// Push is append that doubles its room. append adds a quarter to a long slice, and so allocates five times its size.
func Push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, max(2*len(list), 1)), list...)
	}
	return append(list, item)
}

// Find gives the index of a node that is known, by its id or another of its addresses.
func (b *Builder) Find(id string) (int, bool) {
	if i, ok := b.Index[id]; ok {
		return i, true
	}
	main, ok := b.Aliases[id]
	i, known := b.Index[main]
	return i, ok && known
}

// Node gives the index of a node, which it adds if need be. The index is valid even after a fault.
func (b *Builder) Node(id string) int {
	if i, ok := b.Index[id]; ok {
		return i
	}
	switch {
	case strings.TrimSpace(id) == "":
		b.Fail("a node has no id")
	case len(id) > MaxNameLength:
		b.Fail("the id %s is longer than the limit of %d bytes", Quote(id), MaxNameLength)
	}
	b.WithinLimit(len(b.Nodes)+1, MaxNodes, "nodes")
	id = strings.Clone(id)
	b.Index[id] = len(b.Nodes)
	b.Nodes = Push(b.Nodes, Node{ID: id})
	return len(b.Nodes) - 1
}

// NodeNamed is Node for a word of a line, and allocates nothing for a known one.
func (b *Builder) NodeNamed(id []byte) int {
	if i, ok := b.Index[string(id)]; ok {
		return i
	}
	return b.Node(string(id))
}

// Router is Node for an address that may be one of several.
func (b *Builder) Router(address string) int {
	if i, ok := b.Find(address); ok {
		return i
	}
	return b.Node(cmp.Or(b.Aliases[address], address))
}

// AddAlias records a further address of a router.
func (b *Builder) AddAlias(address, main string) {
	if address != main && b.WithinLimit(len(b.Aliases)+1, MaxLinks, "addresses") {
		b.Aliases[address] = main
	}
}

// Announce adds a network behind a node.
func (b *Builder) Announce(node int, network netip.Prefix) {
	key := announcement{node, network.Masked()}
	if !b.announced[key] && b.WithinLimit(len(b.announced)+1, MaxNodes, "announced networks") {
		b.announced[key] = true
		b.Nodes[node].Announce = append(b.Nodes[node].Announce, key.network)
	}
}

// NewLink returns a link whose losses are unknown.
func NewLink(a, b int) Link { return Link{A: a, B: b, Forward: UnknownLoss, Reverse: UnknownLoss} }

// AddLink adds a link of time zero. Of several between two nodes, each direction keeps the lowest loss that is known.
func (b *Builder) AddLink(link Link) {
	if link.A == link.B {
		b.Omit("links from a node to itself")
		return
	}
	i, repeated := b.LinkIndex[link.Pair()]
	if !repeated {
		if b.WithinLimit(len(b.Links)+1, MaxLinks, "links") {
			b.LinkIndex[link.Pair()] = len(b.Links)
			b.Links = Push(b.Links, link)
		}
		return
	}
	b.Count("merged: further entries for a pair that is already linked")
	first := &b.Links[i]
	if first.A != link.A {
		link.Forward, link.Reverse = link.Reverse, link.Forward
	}
	first.Forward, first.Reverse = lowerLoss(first.Forward, link.Forward), lowerLoss(first.Reverse, link.Reverse)
	first.Delay, first.Jitter = cmp.Or(first.Delay, link.Delay), cmp.Or(first.Jitter, link.Jitter)
	first.Rate = max(first.Rate, link.Rate)
}

func lowerLoss(a, b float64) float64 {
	if a == UnknownLoss || b == UnknownLoss {
		return max(a, b)
	}
	return min(a, b)
}

// Known leaves to the radio each loss that the source does not give.
func (l Link) Known() Link {
	l.Forward, l.Reverse = max(l.Forward, 0), max(l.Reverse, 0)
	return l
}

// AddContact adds a change of a link.
func (b *Builder) AddContact(at time.Duration, up bool, link Link) {
	if link.A == link.B {
		b.Omit("links from a node to itself")
	} else if b.WithinLimit(len(b.Contacts)+1, MaxContacts, "link changes") {
		b.Contacts = Push(b.Contacts, Contact{At: at, Up: up, Link: link.Known()})
	}
}

// AddWaypoint extends a node's track.
func (b *Builder) AddWaypoint(node int, point Waypoint) {
	b.Waypoints++
	if !(max(point.X, -point.X, point.Y, -point.Y) <= MaxCoordinate) {
		b.Fail("the position %g, %g is past the limit of %g", point.X, point.Y, MaxCoordinate)
	} else if b.WithinLimit(b.Waypoints, MaxWaypoints, "waypoints") {
		b.Nodes[node].Track = Push(b.Nodes[node].Track, point)
	}
}

// Jump keeps a node where it is until the time of the point, then puts it there.
func (b *Builder) Jump(node int, point Waypoint) {
	if track := b.Nodes[node].Track; len(track) > 0 {
		last := track[len(track)-1]
		if last.SamePlace(point) {
			return
		}
		b.AddWaypoint(node, Waypoint{point.At, last.X, last.Y})
	}
	b.AddWaypoint(node, point)
}

// Finish gives the topology, or the first fault.
func (b *Builder) Finish() (*Topology, error) {
	b.Offset = NoOffset
	if len(b.Nodes) == 0 {
		b.Fail("%s", strings.Join(append([]string{"no nodes found, reading it as " + b.Format}, b.Summary()...), "; "))
	}
	if b.Err != nil {
		return nil, b.Err
	}
	b.noteLookalikes()
	if b.Degrees {
		b.project()
	}
	for i := range b.Nodes {
		b.Nodes[i].Track = b.Nodes[i].Track.Compact()
	}
	for i := range b.Links {
		b.Links[i] = b.Links[i].Known()
	}
	switch {
	case b.rated && !b.Options.Quality:
		b.Note("left out: the recorded link quality; topology.quality: true turns it into loss")
	case !b.rated && b.Options.Quality:
		b.Note("topology.quality changes nothing: the source records no link quality that can be turned into loss")
	}
	topology := b.Topology
	topology.Notes = b.Summary()
	return &topology, nil
}

// Options say how to read a source. The zero value suits most.
type Options struct {
	// Format is one of Names, or empty to tell it from the content.
	Format string
	// Quality turns recorded link quality into loss.
	Quality bool
	// Threshold is the highest path loss of an EEL file, in dB, that still gives a link. Zero means 110.
	Threshold float64
	// Movement is the path of an ns-2 script that takes the place of the one a CORE file names.
	Movement string
	// Disk is what files are read through. With none, they are read afresh.
	Disk *textfile.Files
}

// Companion finds a file that belongs to a source, gzipped or not.
func (b *Builder) Companion(path string) (string, bool) {
	for _, candidate := range []string{path, path + ".gz"} {
		if info, err := b.Options.Disk.Stat(candidate); err == nil && info.Mode().IsRegular() {
			return candidate, true
		}
	}
	return "", false
}
