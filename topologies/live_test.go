package topologies_test

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// a and b have listed links on two radios, c drives in and out of a's range, and d has no link to b.
const editable = `
duration: 100s
radios: {wlan: {range: 100m, delay: 2ms, loss: 1%}, wire: {jitter: 1ms}}
nodes:
  a: {radios: [wlan, wire], position: [0, 0]}
  b: {radios: [wlan, wire], position: [0, 900]}
  c: {radios: [wlan], mobility: {model: waypoints, points: [[0s, 0, 0], [40s, 300, 0], [80s, 0, 0]]}}
  d: {radios: [wire]}
links: [{between: [a, b], radio: wlan, rate: 1Mbit}, {between: [a, b], radio: wire}, {between: [a, d]}]
`

// medium keeps the directions that are up.
type medium map[[2]impairments.Port]impairments.Link

func (m medium) apply(links []impairments.Link) error {
	for _, link := range links {
		key := [2]impairments.Port{link.From, link.To}
		if m[key] = link; !link.Up {
			delete(m, key)
		}
	}
	return nil
}

func asEvent(at time.Duration, ends [3]string, e topologies.LinkEdit) string {
	event := fmt.Sprintf("{at: %gs, link: [%s, %s], radio: %s", at.Seconds(), ends[0], ends[1], ends[2])
	if e.Down || e.Up {
		event += ", do: " + map[bool]string{true: "down", false: "up"}[e.Down]
	}
	return event + fmt.Sprintf(", set: {delay: %s, jitter: %s, loss: %s, rate: %s}}", e.Delay, e.Jitter, e.Loss, e.Rate)
}

// Of one list of changes, some stand in the scenario and the others are edits.
func TestAnEditEqualsTheSameEvent(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		type change struct {
			at       time.Duration
			ends     [3]string
			edit     topologies.LinkEdit
			scripted bool
		}
		var changes []change
		var all, scripted []string
		for at := time.Duration(0); at <= 100*time.Second; at += 10 * time.Second {
			pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(r, "value") }
			do := pick("", "down", "up")
			c := change{
				at: at, scripted: rapid.Bool().Draw(r, "scripted"),
				ends: rapid.SampledFrom([][3]string{{"a", "b", "wlan"}, {"b", "a", "wire"}, {"c", "a", "wlan"}}).Draw(r, "ends"),
				edit: topologies.LinkEdit{
					Down: do == "down", Up: do == "up",
					Delay: pick("0", "50ms"), Jitter: pick("", "0", "3ms"), Loss: pick("", "0", "20%", "100%"), Rate: pick("", "0", "64kbit"),
				},
			}
			changes, all = append(changes, c), append(all, asEvent(at, c.ends, c.edit))
			if c.scripted {
				scripted = append(scripted, all[len(all)-1])
			}
		}
		planned := planOf(t, editable, "events=["+strings.Join(all, ", ")+"]")
		links, got := planOf(t, editable, "events=["+strings.Join(scripted, ", ")+"]").Links(), medium{}
		for _, c := range changes {
			err := links.Advance(c.at, got.apply)
			if c.edit.Radio = c.ends[2]; err == nil && !c.scripted {
				_, err = links.Edit(c.ends[0], c.ends[1], c.edit, got.apply)
			}
			want := medium{}
			for change := range planned.Changes() {
				if change.At <= c.at {
					_ = want.apply([]impairments.Link{change.Link})
				}
			}
			if err != nil || !reflect.DeepEqual(got, want) {
				r.Fatalf("at %v: %v\n got %v\nwant %v", c.at, err, got, want)
			}
		}
	})
}

func startedLinks(t testing.TB) (*topologies.Links, medium) {
	links, state := planOf(t, editable).Links(), medium{}
	if err := links.Advance(0, state.apply); err != nil {
		t.Fatal(err)
	}
	return links, state
}

func TestAnEditMakesALinkAndSetsOneDirection(t *testing.T) {
	links, state := startedLinks(t)
	both, err := links.Edit("d", "b", topologies.LinkEdit{Up: true, Delay: "5ms", OneWay: true}, state.apply)
	if err != nil || !both[0].Up || !both[1].Up || both[0].Delay != 5*time.Millisecond || both[1].Delay != 0 {
		t.Fatalf("got %+v, %v", both, err)
	}
	same(t, "the medium's link", state[[2]impairments.Port{both[0].From, both[0].To}], both[0])
}

func TestARefusedEditChangesNothing(t *testing.T) {
	type edit = topologies.LinkEdit
	links, state := startedLinks(t)
	before := links.All()
	for _, c := range []struct {
		a, b string
		edit edit
		want string
	}{
		{"a", "nobody", edit{Down: true}, `no node "nobody"`},
		{"a", "a", edit{Down: true}, "two different nodes"},
		{"c", "d", edit{Up: true}, "share no radio"},
		{"a", "b", edit{Down: true}, "add LinkEdit.Radio with wlan or wire"},
		{"a", "c", edit{Down: true, Radio: "wire"}, `LinkEdit.Radio: "a" and "c" do not share "wire"; write wlan`},
		{"b", "d", edit{Loss: "5%"}, "have no link; LinkEdit.Up makes one"},
		{"a", "d", edit{}, "nothing to do"},
		{"a", "d", edit{Down: true, Up: true}, "both down and up"},
		{"a", "d", edit{Down: true, OneWay: true}, "LinkEdit.OneWay with LinkEdit.Loss 100%"},
		{"a", "d", edit{Down: true, Delay: "20"}, `LinkEdit.Delay: "20" has no unit`},
		{"a", "d", edit{Jitter: "61s"}, "LinkEdit.Jitter: 61s is longer than the limit"},
		{"a", "d", edit{Loss: "120%"}, "LinkEdit.Loss: "},
		{"a", "d", edit{Rate: "fast"}, "LinkEdit.Rate: "},
	} {
		_, err := links.Edit(c.a, c.b, c.edit, state.apply)
		refused(t, err, c.want)
	}
	cannot := errors.New("the medium cannot do it")
	for _, a := range []string{"a", "b"} {
		if _, err := links.Edit(a, "d", edit{Up: true, Jitter: "9s"}, func([]impairments.Link) error { return cannot }); !errors.Is(err, cannot) {
			t.Errorf("got %v, want the medium's error", err)
		}
	}
	same(t, "links", links.All(), before)
}

func FuzzLinkEdit(f *testing.F) {
	f.Add("20ms", "1,5 ms", "20%", "1Mbit")
	f.Add("-1s", "1e99s", "NaN%", "0")
	plan := planOf(f, editable)
	f.Fuzz(func(t *testing.T, delay, jitter, loss, rate string) {
		both, err := plan.Links().Edit("a", "d", topologies.LinkEdit{Up: true, Delay: delay, Jitter: jitter, Loss: loss, Rate: rate}, medium{}.apply)
		if l := both[0]; err != nil {
			refused(t, err, "LinkEdit.")
		} else if min(l.Delay, l.Jitter) < 0 || max(l.Delay, l.Jitter) > time.Minute || !(l.Loss >= 0 && l.Loss < 1) || l.Rate < 0 {
			t.Errorf("got %+v", l)
		}
	})
}
