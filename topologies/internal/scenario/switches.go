package scenario

import (
	"slices"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/plan"
)

// dropSwitchedOff lets an override, and so a sweep, switch a daemon, a radio's
// access or a flow's protocol to one that lacks some of the keys beside it.
func (s *Scenario) dropSwitchedOff(root *document.Node) {
	drop := func(in *document.Node, choice *document.Node, keys ...string) {
		for _, key := range keys {
			if item := in.Get(key); item != nil && item.Kind != document.Null {
				s.drop(item, choice.Text)
			}
		}
	}
	switchedTo := func(n *document.Node, choice string) bool { return n.Overridden() && strings.EqualFold(n.Text, choice) }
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
	lacking := func(kinds ...plan.RoutingKind) []string {
		return slices.DeleteFunc(slices.Clone(options), func(key string) bool {
			return slices.ContainsFunc(kinds, func(k plan.RoutingKind) bool { return Honours(k, key) })
		})
	}
	common := root.Get("routing").Get("protocol")
	kinds := []plan.RoutingKind{plan.Holsrd}
	if common != nil {
		kinds[0] = KindOf(common.Text)
	}
	for _, node := range root.Get("nodes").Values() {
		routing := node.Get("routing")
		protocol := routing.Get("protocol")
		if protocol == nil || protocol.Kind == document.Null {
			protocol = common
		} else if kind := KindOf(protocol.Text); !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
		if routing != nil && protocol.Overridden() {
			drop(routing, protocol, lacking(KindOf(protocol.Text))...)
		}
	}
	if common.Overridden() {
		drop(root.Get("routing"), common, lacking(kinds...)...)
	}
}

// drop removes a key with a warning, also from what will be saved. It keeps one that a
// parameter brings, since other places may need that.
func (s *Scenario) drop(item *document.Node, choice string) {
	path, _, _ := document.CutPath(item.Path(), "")
	written := s.Written
	for _, key := range path {
		written = written.Get(key)
	}
	if written != nil && written != s.Written {
		s.Warnings = append(s.Warnings, item.KeyErrorf("left out, since it does not apply to %s", choice).Error())
		item.Remove()
		written.Remove()
	}
}
