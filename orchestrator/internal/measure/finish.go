package measure

import (
	"maps"
	"slices"
	"time"

	"github.com/meshbed/meshbed/topologies"
)

// Ending is what only the back end knows of a run.
type Ending struct {
	Backend, Medium string
	Host            Host
	Interrupted     bool
}

// Finish returns the result of a run that ends now. Judge completes it, once
// the host's figures are all in.
func (r *Recorder) Finish(now time.Duration, ending Ending) *Result {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.sample(now)
	return r.conclude(now, ending, true)
}

// Partial returns what has been measured up to the latest sample, as the result
// of a run that was interrupted there. It lacks stretch, which is dear to take.
func (r *Recorder) Partial(ending Ending) *Result {
	r.mu.Lock()
	defer r.mu.Unlock()
	ending.Interrupted = true
	return r.conclude(r.history.at, ending, false)
}

func (r *Recorder) conclude(now time.Duration, ending Ending, withStretch bool) *Result {
	result := r.snapshot(now, withStretch)
	result.Notes = append(remarks(result, r.plan), r.notes...)
	result.Backend, result.Medium, result.Host = ending.Backend, ending.Medium, ending.Host
	result.Problems = append(append([]string{}, r.doubts...), r.failures...)
	result.Expectations = append([]Expectation{}, r.checked...)
	switch {
	case ending.Interrupted:
		result.Verdict = Interrupted
	case len(r.doubts) > 0:
		result.Verdict = Invalid
	case len(r.failures) > 0:
		result.Verdict = Fail
	default:
		result.Verdict = Pass
	}
	return result
}

// Judge checks the plan's expectations on a finished result, and settles its verdict.
func Judge(result *Result, plan *topologies.Plan) {
	for _, expectation := range plan.Expectations {
		result.Expectations = append(result.Expectations, check(result, expectation))
	}
	failed := slices.ContainsFunc(result.Expectations, func(e Expectation) bool { return !e.OK })
	if failed && result.Verdict == Pass {
		result.Verdict = Fail
	}
}

// snapshot returns the figures as they stand at the latest sample.
func (r *Recorder) snapshot(now time.Duration, withStretch bool) *Result {
	reach := r.history.reach
	result := &Result{
		Version:          FormatVersion,
		Scenario:         r.plan.Name,
		Seed:             r.plan.Seed,
		Size:             Size{Nodes: len(r.plan.Nodes), Links: len(r.linked)},
		MeasuredS:        *seconds(r.counted(now)),
		Reachability:     ratio(reach.Arriving, reach.Joined),
		ReachabilityMean: r.history.reachability.value(),
		Connectivity:     ratio(reach.Joined, reach.Pairs),
		ConnectivityMean: r.history.connectivity.value(),
		Loops:            reach.Looping,
		ConvergenceS:     r.history.convergence,
		Events:           r.events.standing(&r.history),
		Unmeasured:       []string{},
		Commands:         maps.Clone(r.commands),
	}
	if withStretch {
		result.Stretch = ratio(r.network.PathLengths())
	}
	r.describeNodes(result)

	r.counting.Lock()
	defer r.counting.Unlock()
	r.describeFlows(now, result)
	r.describeDrops(result)
	if !countsControl(r.plan) {
		result.Unmeasured = append(result.Unmeasured, "control")
	}
	result.Control = r.control.Control
	result.Control.ByType = namedTypes(&r.control.byType)
	return result
}
