package supervisor

import (
	"testing"

	"github.com/meshbed/meshbed/topologies"
)

func TestAFingerprintTellsPlansApartButNotWhereTheyWereWritten(t *testing.T) {
	of := func(source string, overrides ...string) (string, *topologies.Scenario) {
		t.Helper()
		scenario, err := topologies.Load(source, overrides...)
		if err != nil {
			t.Fatal(err)
		}
		plan, err := scenario.Plan()
		if err != nil {
			t.Fatal(err)
		}
		return fingerprint(plan), scenario
	}
	original, scenario := of("rescue")
	dir := t.TempDir()
	if err := scenario.Save(dir); err != nil {
		t.Fatal(err)
	}
	if saved, _ := of(dir); saved != original {
		t.Error("a saved scenario has another fingerprint")
	}
	for _, change := range []string{"nodes.west.area=[0, 0, 300, 300]", "routing.willingness=7", "events[1].at=35s"} {
		if other, _ := of(dir, change); other == original {
			t.Errorf("%s leaves the fingerprint as it is", change)
		}
	}
}
