package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/measure/timeline"
)

// flowLosses says when, where and why one flow lost packets.
type flowLosses struct {
	Index         int
	Name, Summary string
	Open          bool
	Spells        []spell
	lost          int
}

type spell struct {
	timeline.Loss
	When, Where, Why, Reason, Count string
	// Left and Width place the spell in the run, in percent.
	Left, Width string
}

func causeName(cause string) string {
	switch cause {
	case "loss":
		return "link loss"
	case timeline.Unseen:
		return "not seen"
	}
	return strings.ReplaceAll(cause, "_", " ")
}

func explain(cause string) string {
	switch cause {
	case "loss":
		return "the link dropped it at random"
	case "burst":
		return "the link was in an outage"
	case "collision":
		return "another radio sent at the same time"
	case "queue":
		return "the radio's queue was full"
	case "out_of_range":
		return "the route led over a link that was gone"
	case "no_route":
		return "the node had none, or the packet went round a loop"
	case timeline.Unseen:
		return "dropped inside a kernel, or still on its way at the end"
	}
	return ""
}

// lossesByFlow returns the flows that lost packets, the worst first.
func lossesByFlow(t *timeline.Timeline) []flowLosses {
	var flows []flowLosses
	for i, flow := range t.Flows {
		lost := flow.Sent - flow.Received
		if lost <= 0 {
			continue
		}
		shown := flowLosses{Index: i, Name: flow.Name, lost: lost, Summary: fmt.Sprintf("lost %s of %s (%s)",
			count(lost), counted(flow.Sent, "packet"), percent(ratio(float64(lost), float64(flow.Sent))))}
		for _, loss := range flow.Losses {
			shown.Spells = append(shown.Spells, newSpell(t, loss))
		}
		flows = append(flows, shown)
	}
	slices.SortStableFunc(flows, func(a, b flowLosses) int { return cmp.Compare(b.lost, a.lost) })
	// Flows are unfolded as far as a screen holds them.
	for i, rows := 0, 0; i < len(flows) && rows < 12; i++ {
		flows[i].Open = true
		rows += 2 + len(flows[i].Spells)
	}
	return flows
}

func newSpell(t *timeline.Timeline, loss timeline.Loss) spell {
	s := spell{
		Loss: loss, When: fixed(loss.From, 1) + " s", Where: "several", Why: causeName(loss.Cause), Reason: explain(loss.Cause), Count: count(loss.Packets),
		Left: fixed(100*ratio(loss.From, t.End), 1), Width: fixed(100*ratio(min(loss.Until, t.End)-loss.From, t.End), 1),
	}
	if until := fixed(loss.Until, 1) + " s"; until != s.When {
		s.When = fixed(loss.From, 1) + " to " + until
	}
	switch {
	case loss.Node != timeline.NoNode:
		s.Where = t.Nodes[loss.Node].Name
	case loss.Cause == timeline.Unseen:
		s.Where = "unknown"
	}
	return s
}
