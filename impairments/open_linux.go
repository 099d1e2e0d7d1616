package impairments

import (
	"fmt"

	"github.com/meshbed/meshbed/impairments/internal/air"
	"github.com/meshbed/meshbed/impairments/internal/hub"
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
	default:
		return nil, fmt.Errorf("no medium %q; there are %s and %s", kind, Air, Netem)
	}
	if err != nil {
		return nil, fmt.Errorf("open the %s medium: %w", kind, err)
	}
	return medium, nil
}
