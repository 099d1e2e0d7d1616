package plan

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/linkstream"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
	"github.com/meshbed/meshbed/topologies/internal/units"
)

// A LinkEdit is an event on a link that the scenario does not list.
type LinkEdit struct {
	// Radio may be left out where the two nodes share only one.
	Radio string
	// Down cuts the link. Up mends it, or makes one between nodes that can have none.
	Down, Up bool
	// These are written as in a scenario: "20ms", "5%", "1Mbit". An empty one stays as it is.
	Delay, Jitter, Loss, Rate string
	// OneWay sets them only from the first node to the second.
	OneWay bool
}

// String describes the edit as a result does an event: "down", "delay 20ms, loss 5%".
func (e LinkEdit) String() string {
	var parts []string
	for _, flag := range []struct {
		given bool
		text  string
	}{
		{e.Down, "down"}, {e.Up, "up"}, {e.Delay != "", "delay " + e.Delay}, {e.Jitter != "", "jitter " + e.Jitter},
		{e.Loss != "", "loss " + e.Loss}, {e.Rate != "", "rate " + e.Rate}, {e.OneWay, "one way"},
	} {
		if flag.given {
			parts = append(parts, flag.text)
		}
	}
	return strings.Join(parts, ", ")
}

// Links follows a plan's links as a lab runs: it gives what Plan.Changes does, and takes
// edits in between. It is safe for concurrent use, and calls one apply function at a time.
type Links struct {
	plan   *Plan
	mu     sync.Mutex
	player *linkstream.Player
}

// Links returns the plan's links as they are before time zero: all down.
func (p *Plan) Links() *Links {
	return &Links{plan: p, player: cmp.Or(p.network, &linkstream.Network{}).Play(p.Duration)}
}

// Next returns the next time at which a link may change by the plan, if there is one.
func (l *Links) Next() (time.Duration, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.player.Next()
}

// Advance hands apply the changes up to and including a time. They hold until it returns.
func (l *Links) Advance(until time.Duration, apply func([]impairments.Link) error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return apply(l.player.Advance(until))
}

// All returns both directions of every link that is up, listed or cut.
func (l *Links) All() [][2]impairments.Link {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.player.All()
}

// Edit does to the link between two named nodes what the same event would do
// at this moment. It hands apply what changes, and returns the direction from a
// to b and the one back. After an error nothing has changed; a fault of the
// arguments is an *Error.
func (l *Links) Edit(a, b string, edit LinkEdit, apply func([]impairments.Link) error) (both [2]impairments.Link, err error) {
	ends, err := l.plan.findLink(a, b, edit.Radio)
	if err != nil {
		return both, err
	}
	steps, err := edit.steps()
	if err != nil {
		return both, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.player.Exists(ends[0], ends[1]) {
		if !edit.Up {
			return both, Place{}.Errorf("%q and %q have no link; LinkEdit.Up makes one", a, b)
		}
		steps = append(steps, linkstream.Step{Verb: linkstream.Pin})
	}
	err = l.player.Insert(ends[0], ends[1], steps, apply)
	return l.player.Between(ends[0], ends[1]), err
}

func (e LinkEdit) steps() (steps []linkstream.Step, err error) {
	var settings linkstream.Settings
	err = cmp.Or(
		parseSetting(&settings.Delay, "LinkEdit.Delay", e.Delay, units.Delay),
		parseSetting(&settings.Jitter, "LinkEdit.Jitter", e.Jitter, units.Delay),
		parseSetting(&settings.Loss, "LinkEdit.Loss", e.Loss, units.Share),
		parseSetting(&settings.Rate, "LinkEdit.Rate", e.Rate, func(text string) (impairments.Rate, error) {
			rate, err := units.BitRate(text)
			return impairments.Rate(rate), err
		}),
	)
	sets := settings != linkstream.Settings{}
	switch {
	case err != nil:
		return nil, err
	case e.Down && e.Up:
		return nil, Place{}.Errorf("a link cannot go both down and up; give one of LinkEdit.Down and LinkEdit.Up")
	case e.OneWay && (e.Down || !sets):
		return nil, Place{File: "LinkEdit.OneWay"}.Errorf("it goes with LinkEdit.Delay, LinkEdit.Jitter, LinkEdit.Loss and LinkEdit.Rate; to cut one direction, write LinkEdit.OneWay with LinkEdit.Loss 100%%")
	case e.Down:
		steps = append(steps, linkstream.Step{Verb: linkstream.Cut})
	case e.Up:
		steps = append(steps, linkstream.Step{Verb: linkstream.Mend})
	case !sets:
		return nil, Place{}.Errorf("nothing to do to the link; add LinkEdit.Down, LinkEdit.Up, LinkEdit.Delay, LinkEdit.Jitter, LinkEdit.Loss or LinkEdit.Rate")
	}
	if sets {
		both := [2]linkstream.Settings{settings, settings}
		if e.OneWay {
			both[1] = linkstream.Settings{}
		}
		steps = append(steps, linkstream.Step{Verb: linkstream.Adjust, Both: &both})
	}
	return steps, nil
}

func parseSetting[T any](into *linkstream.Option[T], field, text string, parse func(string) (T, error)) error {
	if text == "" {
		return nil
	}
	value, err := parse(strings.TrimSpace(text))
	if err != nil {
		return Place{File: field}.Errorf("%v", err)
	}
	*into = linkstream.Some(value)
	return nil
}

// FindNode returns the index of the node that has a name, or else a hostname. Its error is an *Error.
func (p *Plan) FindNode(name string) (int, error) {
	names := make([]string, len(p.Nodes))
	for i, node := range p.Nodes {
		names[i] = node.Name
	}
	if i := slices.Index(names, name); i >= 0 {
		return i, nil
	}
	if i := slices.IndexFunc(p.Nodes, func(n Node) bool { return n.Hostname == name }); i >= 0 {
		return i, nil
	}
	otherwise := "meshbed status lists them"
	if len(names) <= 8 {
		otherwise = "write " + suggest.Or(names)
	}
	return 0, Place{}.Errorf("no node %q; %s", name, suggest.Nearest(name, names, otherwise))
}

// findLink returns the ports of two nodes on a radio, or on the only one that they share.
func (p *Plan) findLink(a, b, radio string) (ends [2]impairments.Port, err error) {
	first, errFirst := p.FindNode(a)
	second, errSecond := p.FindNode(b)
	if err := cmp.Or(errFirst, errSecond); err != nil {
		return ends, err
	}
	if first == second {
		return ends, Place{}.Errorf("a link joins two different nodes")
	}
	var shared []string
	for _, from := range p.Nodes[first].Ports {
		for _, to := range p.Nodes[second].Ports {
			if index := p.Ports[from].Radio; index == p.Ports[to].Radio {
				name := p.Radios[index].Name
				if shared = append(shared, name); radio == "" || radio == name {
					ends = [2]impairments.Port{from, to}
				}
			}
		}
	}
	switch {
	case len(shared) == 0:
		err = Place{}.Errorf("%q and %q share no radio", a, b)
	case radio == "" && len(shared) > 1:
		err = Place{}.Errorf("%q and %q share several radios; add LinkEdit.Radio with %s", a, b, suggest.Or(shared))
	case radio != "" && !slices.Contains(shared, radio):
		err = Place{File: "LinkEdit.Radio"}.Errorf("%q and %q do not share %q; write %s", a, b, radio, suggest.Or(shared))
	}
	return ends, err
}
