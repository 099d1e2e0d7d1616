package measure

import (
	"maps"
	"slices"
	"time"

	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Ending is what only the back end knows of a run.
type Ending struct {
	Backend, Medium string
	Host            result.Host
	Interrupted     bool
}

// Finish returns the result of a run that ends now. Judge completes it, once
// the host's figures are all in.
func (r *Recorder) Finish(now time.Duration, ending Ending) *result.Result {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.sample(now)
	return r.conclude(now, ending, true)
}

// Partial returns what has been measured up to the latest sample, as the result
// of a run that was interrupted there. It lacks stretch, which is dear to take.
func (r *Recorder) Partial(ending Ending) *result.Result {
	r.mu.Lock()
	defer r.mu.Unlock()
	ending.Interrupted = true
	return r.conclude(r.history.at, ending, false)
}

func (r *Recorder) conclude(now time.Duration, ending Ending, withStretch bool) *result.Result {
	res := r.snapshot(now, withStretch)
	res.Notes = append(remarks(res, r.plan), r.notes...)
	res.Backend, res.Medium, res.Host = ending.Backend, ending.Medium, ending.Host
	res.Problems = append(append([]string{}, r.invalidReasons...), r.failures...)
	res.Expectations = append([]result.Expectation{}, r.checked...)
	switch {
	case ending.Interrupted:
		res.Verdict = result.Interrupted
	case len(r.invalidReasons) > 0:
		res.Verdict = result.Invalid
	case len(r.failures) > 0:
		res.Verdict = result.Fail
	default:
		res.Verdict = result.Pass
	}
	return res
}

// Judge checks the plan's expectations on a finished result, and settles its verdict.
func Judge(res *result.Result, plan *topologies.Plan) {
	for _, expectation := range plan.Expectations {
		res.Expectations = append(res.Expectations, check(res, expectation))
	}
	failed := slices.ContainsFunc(res.Expectations, func(e result.Expectation) bool { return !e.OK })
	if failed && res.Verdict == result.Pass {
		res.Verdict = result.Fail
	}
}

// snapshot returns the figures as they stand at the latest sample.
func (r *Recorder) snapshot(now time.Duration, withStretch bool) *result.Result {
	reach := r.history.reach
	res := &result.Result{
		Version:          result.FormatVersion,
		Scenario:         r.plan.Name,
		Seed:             r.plan.Seed,
		Size:             result.Size{Nodes: len(r.plan.Nodes), Links: len(r.linked)},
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
		res.Stretch = ratio(r.network.PathLengths())
	}
	r.describeNodes(res)

	r.counting.Lock()
	defer r.counting.Unlock()
	r.describeFlows(now, res)
	r.describeDrops(res)
	if !countsControl(r.plan) {
		res.Unmeasured = append(res.Unmeasured, "control")
	}
	res.Control = r.control.Control
	res.Control.ByType = namedTypes(&r.control.byType)
	return res
}
