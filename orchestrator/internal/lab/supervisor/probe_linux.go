package supervisor

import (
	"net/netip"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/wiring"
	"github.com/meshbed/meshbed/topologies"
)

// probe tries each thing that a lab needs, on a lab of one node.
func probe(privileged bool) *Abilities {
	a := &Abilities{Netem: refusal(lab.ProbeNetem(), privileged)}
	_, _, err := wireOne(netip.MustParseAddr("fd00::1"))
	a.IPv6 = refusal(err, privileged)
	plan, network, err := wireOne(netip.MustParseAddr("10.0.0.1"))
	a.Wiring = refusal(err, privileged)
	if err == nil {
		_, err = impairments.Open(impairments.Air, impairments.MediumConfig{
			Config: impairments.ChannelConfig{Radios: plan.Radios, Ports: []int{0}},
			Hub:    int(network.Hub), Ifindex: network.HubIndexes(),
		})
	}
	a.Air = refusal(err, privileged)
	return a
}

func wireOne(address netip.Addr) (*topologies.Plan, *wiring.Network, error) {
	plan := &topologies.Plan{
		IPv6:   address.Is6(),
		Radios: []impairments.Radio{{Name: "wlan"}},
		Nodes:  []topologies.Node{{Name: "probe", Ports: []impairments.Port{0}}},
		Ports:  []topologies.Port{{Address: address}},
	}
	inside, err := nsenter.New()
	if err != nil {
		return nil, nil, err
	}
	network, err := wiring.Build(plan, []nsenter.Network{inside})
	return plan, network, err
}
