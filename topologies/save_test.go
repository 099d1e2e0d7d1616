package topologies_test

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"testing"
)

func TestTwoImportedFilesOfOneNameAreBothSaved(t *testing.T) {
	network := fileWith(t, t.TempDir(), "lab.txt", `<scenario><networks><network id="9" name="wlan" type="WIRELESS_LAN"/></networks>
<devices><device id="1" name="a"><position x="0" y="0"/></device><device id="2" name="b"><position x="9" y="0"/></device></devices>
<links><link node1="9" node2="1"/><link node1="9" node2="2"/></links></scenario>`)
	script := fileWith(t, t.TempDir(), "lab.txt", "$ns_ at 1.0 \"$node_(2) setdest 900 0 100\"\n")
	scenario, plan := loaded(t, network, "topology.movement="+script)
	dir := t.TempDir()
	if err := cmp.Or(os.Remove(script), scenario.Save(dir)); err != nil {
		t.Fatal(err)
	}
	if _, saved := loaded(t, dir); !slices.Equal(told(saved), told(plan)) || len(told(plan)) != 4 {
		t.Errorf("saved %q, loaded %q", told(saved), told(plan))
	}
}

func TestALongScenarioIsSavedWhole(t *testing.T) {
	text := "version: 1\ntopology: {source: 'line:2'}\nevents:\n"
	for i := range 600 {
		text += fmt.Sprintf("  - {at: %dms, link: [n1, n2], set: {delay: %[1]dms}}\n", i+1)
	}
	scenario, plan := loaded(t, fileWith(t, t.TempDir(), "long.yaml", text))
	dir := t.TempDir()
	if err := scenario.Save(dir); err != nil {
		t.Fatal(err)
	}
	if _, saved := loaded(t, dir); !slices.Equal(told(saved), told(plan)) {
		t.Errorf("%d changes were saved as %d", len(told(plan)), len(told(saved)))
	}
}
