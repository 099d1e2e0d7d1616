package generate

import (
	"testing"

	"github.com/meshbed/meshbed/topologies/internal/document"
)

func TestClustersSendTheGivenShareVisiting(t *testing.T) {
	generator, _ := Find("clusters")
	for share, bounds := range map[string][2]int{"0": {0, 0}, "0.5": {18, 42}, "100%": {60, 60}} {
		params, err := document.Parse("params", []byte("visiting: "+share))
		if err != nil {
			t.Fatal(err)
		}
		network, err := generator.Build("clusters:4x16", 1, false, params)
		if err != nil {
			t.Fatal(err)
		}
		visitors := 0
		for _, port := range network.Ports[:64] {
			if int(port.Address.As4()[2]) != port.Radio {
				visitors++
			}
		}
		if len(network.Ports) != 68 || visitors < bounds[0] || visitors > bounds[1] {
			t.Errorf("visiting %s: %d ports, %d visitors", share, len(network.Ports), visitors)
		}
	}
}
