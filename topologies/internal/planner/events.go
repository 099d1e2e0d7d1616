package planner

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/linkstream"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/units"
	"github.com/meshbed/meshbed/topologies/plan"
)

// A history follows the events in time order, to refuse one that could not happen.
type history struct {
	*planner
	nodeDown, daemonDown map[int]bool
	radioDown            map[impairments.Port]bool
	linkDown             map[[2]impairments.Port]bool
	commands             map[string]*document.Node
}

func (p *planner) events() error {
	h := history{p, map[int]bool{}, map[int]bool{}, map[impairments.Port]bool{}, map[[2]impairments.Port]bool{}, map[string]*document.Node{}}
	entries := slices.Clone(p.Keys.Events)
	slices.SortStableFunc(entries, func(a, b document.Field[scenario.EventKeys]) int { return cmp.Compare(a.V.At.V, b.V.At.V) })
	for _, entry := range entries {
		k := entry.V
		index, _ := strconv.Atoi(entry.Key)
		event := plan.Event{At: time.Duration(k.At.V), Index: index, Node: -1, Place: entry.KeyPlace()}
		err := p.inRun(k.At)
		switch {
		case err != nil:
		case !k.At.Given():
			err = entry.Errorf("no time; add one like at: 30s")
		case k.Expect.Given():
			event.Action = plan.Expect
			event.Expect, err = parseExpectation(k.Expect)
			event.Text, err = "expect "+event.Expect.Text, cmp.Or(err, scenario.Only(entry.Node, "an event with expect", "at", "expect"))
		case k.Link.Given():
			err = h.linkEvent(entry, &event)
		case k.Node.Given():
			err = h.nodeEvent(entry, &event)
		default:
			err = entry.Errorf("it acts on nothing; add node, link or expect")
		}
		if err != nil {
			return err
		}
		p.plan.Events = append(p.plan.Events, event)
	}
	p.truncateEvents()
	return nil
}

func (h history) linkEvent(entry document.Field[scenario.EventKeys], event *plan.Event) error {
	k := entry.V
	if err := scenario.Only(entry.Node, "an event on a link", "at", "link", "radio", "do", "set"); err != nil {
		return err
	}
	if !k.Do.Given() && !k.Set.Given() {
		return entry.Errorf("it does nothing to the link; add do: down, do: up or set")
	}
	a, b, err := h.findEnds(k.Link, k.Radio)
	if err != nil {
		return err
	}
	step := func(verb linkstream.Verb, both *[2]linkstream.Settings) {
		h.step(linkstream.Step{At: event.At, Verb: verb, A: a, B: b, Both: both})
	}
	words := []string{"link", k.Link.V.A.V + "–" + k.Link.V.B.V}
	if k.Radio.Given() {
		words = append(words, "on", k.Radio.V)
	}
	verb, err := scenario.Choose(k.Do, "down", "up")
	if err != nil {
		return err
	}
	pair, where := pairOf(a, b), strings.Join(words, " ")
	switch exists := h.listed[pair] || h.ranged(a) && h.ranged(b) && (!h.recorded(a) || !h.recorded(b)); {
	case !exists && verb == "up":
		step(linkstream.Pin, nil)
	case !exists:
		return k.Link.Errorf("%q and %q have no link; list it under links", k.Link.V.A.V, k.Link.V.B.V)
	case !k.Do.Given():
	case verb == "up" && !h.linkDown[pair]:
		h.warnOnce(k.Do.Node, "changes nothing, since no event has cut %s by then; to have it come late, take it down at 0s", where)
	case verb == "down" && h.linkDown[pair]:
		h.warnOnce(k.Do.Node, "changes nothing, since %s is cut already", where)
	}
	event.Ports, event.Cuts = []impairments.Port{a, b}, k.Do.Given() && verb == "down"
	if k.Do.Given() {
		step(map[string]linkstream.Verb{"down": linkstream.Cut, "up": linkstream.Mend}[verb], nil)
		words, h.linkDown[pair] = append(words, verb), verb == "down"
	}
	if k.Set.Given() {
		both, err := k.Set.V.Both()
		if err != nil {
			return err
		}
		if *both == [2]linkstream.Settings{} {
			return k.Set.Errorf("it sets nothing; add delay, jitter, loss or rate")
		}
		step(linkstream.Adjust, both)
		event.Cuts = event.Cuts || max(both[0].Loss.Value, both[1].Loss.Value) >= 1
		words = append(words, describe(k.Set.Node))
	}
	event.Text = strings.Join(words, " ")
	return nil
}

// describe turns {delay: 2ms, reverse: {loss: 5%}} into "delay 2ms, reverse loss 5%".
func describe(n *document.Node) string {
	parts := []string{}
	for _, item := range n.Items {
		if item.Kind != document.Null {
			parts = append(parts, item.Key+" "+describe(item))
		}
	}
	return n.Text + strings.Join(parts, ", ")
}

func (h history) nodeEvent(entry document.Field[scenario.EventKeys], event *plan.Event) (err error) {
	k := entry.V
	if event.Node, err = h.findNode(k.Node); err != nil {
		return err
	}
	if k.Run.Given() {
		return h.runEvent(entry, event)
	}
	if !k.Do.Given() {
		return cmp.Or(scenario.Only(entry.Node, "an event on a node", "at", "node", "radio", "name", "background"), entry.Errorf("it does nothing to the node; add do or run"))
	}
	verb, err := scenario.Choose(k.Do, "down", "up", "kill", "stop", "start")
	if err != nil {
		return err
	}
	event.Text = k.Node.V + " " + verb
	if verb != "down" && verb != "up" {
		return cmp.Or(scenario.Only(entry.Node, "do: "+verb, "at", "node", "do"), h.daemonEvent(k.Do, verb, event))
	}
	if err := scenario.Only(entry.Node, "do: "+verb, "at", "node", "do", "radio"); err != nil {
		return err
	}

	down, subject, ports := verb == "down", k.Node.V, h.plan.Nodes[event.Node].Ports
	var wasDown bool
	if k.Radio.Given() {
		port, err := h.findPort(event.Node, k.Radio.Node, k.Radio.V)
		if err != nil {
			return err
		}
		subject, ports = subject+" radio "+k.Radio.V, []impairments.Port{port}
		wasDown, h.radioDown[port] = h.radioDown[port], down
	} else {
		event.Action = map[string]plan.Action{"down": plan.NodeDown, "up": plan.NodeUp}[verb]
		wasDown, h.nodeDown[event.Node] = h.nodeDown[event.Node], down
		h.daemonDown[event.Node] = down
	}
	switch {
	case down && wasDown:
		return k.Do.Errorf("%s is already down at %s; remove one of the events", subject, units.Seconds(event.At))
	case !down && !wasDown:
		return k.Do.Errorf("%s is already up at %s; to have it join late, take it down at 0s", subject, units.Seconds(event.At))
	}
	for _, port := range ports {
		h.step(linkstream.Step{At: event.At, Verb: map[string]linkstream.Verb{"down": linkstream.Silence, "up": linkstream.Revive}[verb], A: port})
	}
	event.Text, event.Ports, event.Cuts = subject+" "+verb, ports, down
	return nil
}

func (h history) daemonEvent(do document.Field[string], verb string, event *plan.Event) error {
	node, start := h.plan.Nodes[event.Node], verb == "start"
	switch {
	case h.nodeDown[event.Node]:
		return do.Errorf("%s is down at %s; do: up brings it back with its daemon", node.Name, units.Seconds(event.At))
	case start && !h.daemonDown[event.Node]:
		return do.Errorf("the daemon of %s is already running at %s; stop or kill it first", node.Name, units.Seconds(event.At))
	case !start && h.daemonDown[event.Node]:
		return do.Errorf("the daemon of %s is not running at %s; start it first", node.Name, units.Seconds(event.At))
	}
	event.Action, h.daemonDown[event.Node] = map[string]plan.Action{"kill": plan.Kill, "stop": plan.Stop, "start": plan.Start}[verb], !start
	return nil
}

func (h history) runEvent(entry document.Field[scenario.EventKeys], event *plan.Event) error {
	k := entry.V
	event.Action, event.Command, event.Background = plan.Run, k.Run.V, k.Background.V
	event.Name = k.Name.Or(fmt.Sprintf("run%d", event.Index))
	event.Text = k.Node.V + " runs " + k.Name.Or(strings.Join(strings.Fields(k.Run.V), " "))
	switch first := h.commands[event.Name]; {
	case strings.TrimSpace(k.Run.V) == "":
		return k.Run.Errorf("the command is empty")
	case event.Name == "":
		return k.Name.Errorf("the name is empty")
	case first != nil:
		return cmp.Or(k.Name.Node, entry.Node).Errorf("%q already names the command of %s (%v); choose another name", event.Name, first.Path(), first.KeyPlace())
	}
	h.commands[event.Name] = entry.Node
	return scenario.Only(entry.Node, "an event with run", "at", "node", "run", "name", "background")
}
