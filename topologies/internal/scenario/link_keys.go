package scenario

import (
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/linkstream"
)

func (k directionKeys) settings() linkstream.Settings {
	return linkstream.Settings{
		Delay:  linkstream.Option[time.Duration]{Value: time.Duration(k.Delay.V), Set: k.Delay.Given()},
		Jitter: linkstream.Option[time.Duration]{Value: time.Duration(k.Jitter.V), Set: k.Jitter.Given()},
		Loss:   linkstream.Option[float64]{Value: float64(k.Loss.V), Set: k.Loss.Given()},
		Rate:   linkstream.Option[impairments.Rate]{Value: impairments.Rate(k.Rate.V), Set: k.Rate.Given()},
	}
}

func (k settingKeys) Both() (*[2]linkstream.Settings, error) {
	there := k.settings()
	return &[2]linkstream.Settings{there, k.Reverse.V.settings().Over(there)}, checkDelays(k.Delay, k.Jitter, k.Reverse.V.Delay, k.Reverse.V.Jitter)
}
