package scenario

import (
	"slices"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/document"
)

// Settle is how long a network is given to find its routes.
const Settle = 30 * time.Second

// Duration gives the length of the run, as written or by default.
func (s *Scenario) Duration() time.Duration {
	duration := 2 * Settle
	if s.Source != nil && s.Source.End() > 0 {
		duration = s.Source.End() + Settle
	}
	return time.Duration(s.Keys.Duration.Or(Span(duration)))
}

// truncateIfShortened sets the key truncate where an override ends the run
// before something that the file times. A saved scenario then loads as it ran.
func (s *Scenario) truncateIfShortened() {
	topology := s.Keys.Topology.V
	deciding := []*document.Node{s.Keys.Duration.Node}
	if !s.Keys.Duration.Given() {
		deciding = []*document.Node{topology.Source.Node, topology.From.Node, topology.Until.Node, topology.Speedup.Node}
	}
	if s.Keys.Truncate.Given() || !slices.ContainsFunc(deciding, (*document.Node).Overridden) {
		return
	}
	latest := s.Keys.Warmup.V
	for _, flow := range s.Keys.Traffic {
		latest = max(latest, flow.V.Start.V, flow.V.Stop.V)
	}
	for _, event := range s.Keys.Events {
		latest = max(latest, event.V.At.V)
	}
	if time.Duration(latest) >= s.Duration() {
		s.Keys.Truncate.V = true
		s.Written.Put("truncate", Scalar("true", s.Written.Position))
	}
}
