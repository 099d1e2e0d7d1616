package formats

import (
	"strings"
	"testing"
)

func TestSamplesSurviveEveryGraphFormat(t *testing.T) {
	for name := range samples {
		for _, format := range []string{netJSON, dot, graphML} {
			topology := read(t, "testdata/"+name, Options{Quality: true})
			var out strings.Builder
			if err := Write(&out, topology, `a {"name"`, format); err != nil {
				t.Fatal(err)
			}
			again, err := parse(out.String(), Options{})
			if err != nil {
				t.Fatalf("%s as %s: %v", name, format, err)
			}
			topology.Format, topology.Ranged = format, false
			if describe(again) != describe(topology) || len(again.Notes) > 0 {
				t.Errorf("%s as %s gives %v\n%swant\n%s", name, format, again.Notes, describe(again), describe(topology))
			}
		}
	}
}

func TestWriteRefusesWhatAFormatCannotHold(t *testing.T) {
	topology := &Topology{Nodes: []Node{{ID: "bell\a"}}}
	for format, want := range map[string]string{dot: "control character", graphML: "control character", ns2: "no position"} {
		var out strings.Builder
		if err := Write(&out, topology, "", format); err == nil || !strings.Contains(err.Error(), want) || out.Len() > 0 {
			t.Errorf("%s: wrote %q, with error %v", format, out.String(), err)
		}
	}
}
