package cli

import (
	"testing"

	"github.com/meshbed/meshbed/topologies"
)

func TestAWrongLinkEditIsToldInFlags(t *testing.T) {
	scenario, err := topologies.Load("line:3")
	if err != nil {
		t.Fatal(err)
	}
	plan, err := scenario.Plan()
	if err != nil {
		t.Fatal(err)
	}
	for edit, want := range map[topologies.LinkEdit]string{
		{}:                          "nothing to do to the link; add --down, --up, --delay, --jitter, --loss or --rate",
		{Down: true, OneWay: true}:  "--one-way: it goes with --delay, --jitter, --loss and --rate; to cut one direction, write --one-way --loss 100%",
		{Down: true, Radio: "wire"}: `--radio: "n1" and "n2" do not share "wire"; write wlan`,
	} {
		if _, err := plan.Links().Edit("n1", "n2", edit, nil); err == nil || flagNames.Replace(err.Error()) != want {
			t.Errorf("%+v gives %v, want %s", edit, err, want)
		}
	}
}
