package measure

import (
	"slices"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// remarks says what a result's figures leave out, and where they contradict each other.
func remarks(r *result.Result, plan *topologies.Plan) []string {
	notes := []string{}
	for _, note := range []string{partition(r, plan), contradiction(r)} {
		if note != "" {
			notes = append(notes, note)
		}
	}
	if slices.ContainsFunc(r.Events, func(e result.Event) bool { return e.Caveat == caveatMoving }) {
		notes = append(notes, "Links change by movement or by a trace, so an event's recovery means little here; its cut_off and the flows' outage_s say more.")
	}
	if slices.Contains(r.Unmeasured, "control") {
		notes = append(notes, "Control traffic was not counted, since no control_port names it.")
	}
	return notes
}

func below(share *float64, bound float64) bool { return share != nil && *share < bound }

func above(share *float64, bound float64) bool { return share != nil && *share > bound }

func partition(r *result.Result, plan *topologies.Plan) string {
	var note string
	switch {
	case below(r.Connectivity, 1):
		note = "The network is partitioned at the end."
	case below(r.ConnectivityMean, 1):
		note = "The network was partitioned for part of the run."
	default:
		return ""
	}
	note += " Reachability counts only the pairs that links join; connectivity says how many those are."
	if slices.ContainsFunc(plan.Flows, func(f topologies.Flow) bool { return f.AmongConnected }) {
		note += " Flows were drawn among nodes that were connected at their start; among: all draws from every node."
	}
	return note
}

func contradiction(r *result.Result) string {
	const few, half, most = 0.1, 0.5, 0.9
	switch {
	case above(r.Delivery.Ratio, most) && below(r.ReachabilityMean, few):
		return "Packets arrive where reachability finds hardly any path. Either the flows use the few routes that there are, " +
			"or the daemon forwards by what is not followed: policy rules, another table, a connected route or a tunnel."
	case below(r.Delivery.Ratio, half) && above(r.ReachabilityMean, most):
		return "Routes are there, and yet most packets did not arrive. " + likelyLoss(r)
	}
	return ""
}

func likelyLoss(r *result.Result) string {
	var traced result.Drops
	for _, flow := range r.Flows {
		for cause := range impairments.Cause(impairments.Causes) {
			*dropsOf(&traced, cause) += *dropsOf(&flow.Drops, cause)
		}
	}
	var worst impairments.Cause
	for cause := range impairments.Cause(impairments.Causes) {
		if slices.Contains(r.Unmeasured, "flows.*.drops."+cause.String()) {
			*dropsOf(&traced, cause) = *dropsOf(&r.Drops, cause)
		}
		if *dropsOf(&traced, cause) > *dropsOf(&traced, worst) {
			worst = cause
		}
	}
	switch lost := r.Delivery.Sent - r.Delivery.Received; {
	case *dropsOf(&traced, worst) < lost/4:
		return "Few were seen to be dropped: they were still on their way at the end, or a node dropped them, as by a firewall or a branch of a multipath route."
	case worst == impairments.DropQueue:
		return "Full queues dropped them: the flows ask for more than the radios carry."
	case worst == impairments.DropCollision:
		return "They collided: senders are hidden from each other, or the channel is overloaded."
	case worst == impairments.DropLoss || worst == impairments.DropBurst:
		return "The links lost them: a link counts as working however many frames it loses."
	}
	return "They had no way to their receivers, which were cut off, down, or behind a gateway that routes did not lead to."
}
