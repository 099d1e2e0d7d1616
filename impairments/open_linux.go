package impairments

import (
	"fmt"

	"github.com/meshbed/meshbed/impairments/internal/air"
	"github.com/meshbed/meshbed/impairments/internal/hub"
	"github.com/meshbed/meshbed/impairments/internal/netem"
)

// Open starts a medium in a hub, with every link down.
func Open(kind Kind, config MediumConfig) (Medium, error) {
	if len(config.Ifindex) != len(config.Ports) {
		return nil, fmt.Errorf("%d ports but %d interfaces", len(config.Ports), len(config.Ifindex))
	}
	if config.Tap == nil {
		config.Tap = hub.Blind{}
	}
	var medium Medium
	var err error
	switch kind {
	case Air:
		medium, err = air.Open(config)
	case Netem:
		medium, err = netem.Open(config)
	default:
		return nil, fmt.Errorf("no medium %q; there are %s and %s", kind, Air, Netem)
	}
	if err != nil {
		return nil, fmt.Errorf("open the %s medium: %w", kind, err)
	}
	return medium, nil
}

// ProbeNetem tries every part of the kernel that the netem medium uses, in a
// namespace of its own. Its error names the module that is missing. It needs
// the right to create a network namespace.
func ProbeNetem() error { return netem.Probe() }
