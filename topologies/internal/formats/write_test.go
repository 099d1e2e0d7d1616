package formats

import (
	"strings"
	"testing"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

func TestSamplesSurviveEveryGraphFormat(t *testing.T) {
	for name := range samples {
		for _, format := range []string{netJSON, dot, graphML} {
			topology := read(t, "testdata/"+name, model.Options{Quality: true})
			out, err := Marshal(topology, `a {"name"`, format)
			if err != nil {
				t.Fatal(err)
			}
			again, err := parse(string(out), model.Options{})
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
	topology := &model.Topology{Nodes: []model.Node{{ID: "bell\a"}}}
	for format, want := range map[string]string{dot: "control character", graphML: "control character", ns2: "no position"} {
		if out, err := Marshal(topology, "", format); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: wrote %q, with error %v", format, out, err)
		}
	}
}
