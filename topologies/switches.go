package topologies

import (
	"slices"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/document"
)

// fromFlag reports whether a value is given, and on the command line.
func fromFlag(n *document.Node) bool { return n != nil && strings.HasPrefix(n.File, "--set ") }

// dropSwitchedOff lets the command line, and so a sweep, switch a daemon, a radio's
// access or a flow's protocol to one that lacks some of the keys beside it.
func (s *Scenario) dropSwitchedOff(root *document.Node) {
	drop := func(in *document.Node, choice *document.Node, keys ...string) {
		for _, key := range keys {
			if item := in.Get(key); item != nil && item.Kind != document.Null {
				s.drop(item, choice.Text)
			}
		}
	}
	switchedTo := func(n *document.Node, choice string) bool { return fromFlag(n) && strings.EqualFold(n.Text, choice) }
	for _, radio := range root.Get("radios").Values() {
		if access := radio.Get("access"); switchedTo(access, "ideal") {
			drop(radio, access, "sense_range", "basic_rate")
		}
	}
	for _, flow := range root.Get("traffic").Values() {
		if protocol := flow.Get("protocol"); switchedTo(protocol, "tcp") {
			drop(flow, protocol, "size", "rate")
		}
	}

	options := append(optionKeys(""), "command", "control_port")
	lacking := func(kinds ...RoutingKind) []string {
		return slices.DeleteFunc(slices.Clone(options), func(key string) bool {
			return slices.ContainsFunc(kinds, func(k RoutingKind) bool { return k.honours(key) })
		})
	}
	common := root.Get("routing").Get("protocol")
	kinds := []RoutingKind{Holsrd}
	if common != nil {
		kinds[0] = kindOf(common.Text)
	}
	for _, node := range root.Get("nodes").Values() {
		routing := node.Get("routing")
		protocol := routing.Get("protocol")
		if protocol == nil || protocol.Kind == document.Null {
			protocol = common
		} else if kind := kindOf(protocol.Text); !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
		if routing != nil && fromFlag(protocol) {
			drop(routing, protocol, lacking(kindOf(protocol.Text))...)
		}
	}
	if fromFlag(common) {
		drop(root.Get("routing"), common, lacking(kinds...)...)
	}
}

// drop removes a key with a warning, also from what will be saved. It keeps one that a
// parameter brings, since other places may need that.
func (s *Scenario) drop(item *document.Node, choice string) {
	path, _ := SplitPath(item.Path())
	written := s.written
	for _, key := range path {
		written = written.Get(key)
	}
	if written != nil && written != s.written {
		s.warnings = append(s.warnings, item.KeyErrorf("left out, since it does not apply to %s", choice).Error())
		item.Remove()
		written.Remove()
	}
}
