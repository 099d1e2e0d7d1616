package inspect

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/topologies"
)

const scenario = `
version: 1
duration: 60s
nodes: {a: {}, b: {}, c: {}, d: {}}
links:
  - {between: [a, b], delay: 20ms, reverse: {loss: 5%}}
  - {between: [b, c]}
  - {between: [c, d], loss: 100%, reverse: {loss: 0%}}
traffic:
  voice: {from: a, to: c, size: 64, rate: 4pps}
events:
  - {at: 40s, link: [b, c], do: down}
`

func viewAt(t *testing.T, at time.Duration) *View {
	t.Helper()
	path := filepath.Join(t.TempDir(), "four.yaml")
	if err := os.WriteFile(path, []byte(scenario), 0o666); err != nil {
		t.Fatal(err)
	}
	loaded, err := topologies.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := loaded.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return At(plan, at)
}

func TestAViewHasEachLinkOfItsMomentOnce(t *testing.T) {
	for at, want := range map[time.Duration]string{0: "ab bc dc", 40*time.Second - 1: "ab bc dc", 40 * time.Second: "ab dc", time.Hour: "ab dc"} {
		view := viewAt(t, at)
		var links []string
		for _, link := range view.Links {
			links = append(links, link.Between[0]+link.Between[1])
		}
		if got := strings.Join(links, " "); got != want || view.Size.Links != 3 {
			t.Errorf("at %v: %s, of %d in the whole run; want %s, of 3", at, got, view.Size.Links, want)
		}
		if warned := strings.Contains(strings.Join(view.Warnings, " "), "past the end"); warned != (at > time.Minute) {
			t.Errorf("at %v: the warnings are %q", at, view.Warnings)
		}
	}
}

func TestTheTextShowsNodesLinksAndTraffic(t *testing.T) {
	var out strings.Builder
	if err := viewAt(t, 0).Write(&out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"four: 4 nodes, 3 links", "- wlan 10.1.0.4", "a <-> b wlan delay 20 ms; back: delay 20 ms, loss 5%", "d -> c wlan", "voice a -> c 64 B every 250ms", "Events 40s",
	} {
		if !strings.Contains(strings.Join(strings.Fields(out.String()), " "), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}
