package lab

import (
	"fmt"
	"slices"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// needsAir says why netem cannot carry a plan, or nothing if it can.
func needsAir(plan *topologies.Plan) string {
	for _, radio := range plan.Radios {
		if reason := radio.NeedsAir(); reason != "" {
			return fmt.Sprintf("radio %s has %s", radio.Name, reason)
		}
	}
	if reason := (impairments.Radio{Jitter: plan.LinkJitter}).NeedsAir(); reason != "" {
		return "a link has " + reason
	}
	return ""
}

// CheckMedium refuses a scenario that the medium asked for cannot honour. It needs no privilege.
func CheckMedium(plan *topologies.Plan, medium string) error {
	if reason := needsAir(plan); medium == backend.Netem && reason != "" {
		return topologies.Place{File: "Options.Medium netem"}.Errorf("%s, which netem cannot do; use Options.Medium air", reason)
	}
	return nil
}

// ChooseMedium settles a job's medium: for auto, netem where the kernel has it
// and the scenario needs nothing more.
func ChooseMedium(job backend.Job) (impairments.Kind, error) {
	if job.Medium == backend.Air || needsAir(job.Plan) != "" {
		return impairments.Air, nil
	}
	err := ProbeNetem()
	switch {
	case err == nil:
		return impairments.Netem, nil
	case job.Medium == backend.Netem:
		return "", err
	default:
		return impairments.Air, nil
	}
}

// ProbeNetem tries the netem medium out. Its error is a backend.HostError.
func ProbeNetem() error {
	if err := impairments.ProbeNetem(); err != nil {
		return &result.HostError{Cause: err.Error(), Fix: "do that, or use Options.Medium air"}
	}
	return nil
}

func (l *Emulation) openMedium() (err error) {
	l.tap = newTap(l)
	config := impairments.MediumConfig{
		Config:       impairments.ChannelConfig{Radios: l.plan.Radios, Seed: l.plan.Seed, Overhear: l.job.Live != nil || mayListen(l.plan)},
		Hub:          int(l.network.Hub),
		Ifindex:      l.network.HubIndexes(),
		ControlPorts: l.tap.controlPorts,
		Tap:          l.tap,
		TapAll:       l.job.Pcap,
	}
	for _, port := range l.plan.Ports {
		config.Ports = append(config.Ports, port.Radio)
	}
	l.medium, err = impairments.Open(l.kind, config)
	return err
}

// mayListen reports whether some program in a node could notice a unicast meant
// for another. Where none can, the medium is spared a copy for each neighbour.
func mayListen(plan *topologies.Plan) bool {
	return slices.ContainsFunc(plan.Events, func(e topologies.Event) bool { return e.Action == topologies.Run }) ||
		slices.ContainsFunc(plan.Nodes, func(n topologies.Node) bool { return n.Routing.Kind == topologies.Command || n.Image != "" })
}
