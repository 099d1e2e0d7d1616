package impairments

import (
	"fmt"

	"github.com/meshbed/meshbed/impairments/internal/netem"
)

// Open starts a medium in a hub, with every link down.
func Open(kind Kind, config MediumConfig) (Medium, error) {
	if len(config.Ifindex) != len(config.Ports) {
		return nil, fmt.Errorf("%d ports but %d interfaces", len(config.Ports), len(config.Ifindex))
	}
	if config.Tap == nil {
		config.Tap = noTap{}
	}
	var medium Medium
	var err error
	switch kind {
	case Air:
		medium, err = openAir(config)
	case Netem:
		medium, err = openNetem(config)
	default:
		return nil, fmt.Errorf("no medium %q; there are %s and %s", kind, Air, Netem)
	}
	if err != nil {
		return nil, fmt.Errorf("open the %s medium: %w", kind, err)
	}
	return medium, nil
}

// noTap stands in for a Tap that is nil.
type noTap struct{}

func (noTap) Sent(Port, []byte)                    {}
func (noTap) Received(Port, []byte)                {}
func (noTap) Dropped(_, _ Port, _ []byte, _ Cause) {}
func (noTap) Undeliverable(_, _ Port)              {}

// ProbeNetem tries every part of the kernel that the netem medium uses, in a
// namespace of its own. Its error names the module that is missing. It needs
// the right to create a network namespace.
func ProbeNetem() error { return netem.Probe() }
