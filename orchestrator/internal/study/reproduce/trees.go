package reproduce

import (
	"fmt"
	"slices"

	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
	"github.com/meshbed/meshbed/orchestrator/result"
)

// The paper of OLSR trees has no results, so its targets come from a model of its rules.
const noFigure = "no figure"

func designTrees(s *study) func() Findings {
	type size struct {
		nodes       int
		saving      float64
		flat, trees *batch
	}
	sizes := pick(s, []size{{nodes: 250}, {nodes: 500, saving: 3}, {nodes: 1000, saving: 5}}, []size{{nodes: 100}, {nodes: 200}})
	seeds := pick(s, 3, 2)
	for i := range sizes {
		nodes := fmt.Sprint("params.nodes=", sizes[i].nodes)
		// Flat OLSR's messages all repeat every 5 s, and it is the dearer to run.
		sizes[i].flat = s.order("trees-paper", seeds, nodes, "routing.protocol=olsr", "warmup=30s", "duration=45s")
		sizes[i].trees = s.order("trees-paper", seeds, nodes)
	}
	switchSeeds := pick(s, 10, 2)
	switching := s.order("trees-threshold", switchSeeds)

	return func() Findings {
		f := Findings{Method: fmt.Sprintf("trees-paper over %d seeds, counted for 60 s with trees and for 15 s with flat OLSR; trees-threshold over %d seeds.", seeds, switchSeeds)}
		flatLoad, treesLoad, stretches := report.Series{Name: "flat OLSR"}, report.Series{Name: "trees"}, report.Series{Name: "trees"}
		for _, n := range sizes {
			flat, trees := n.flat.perSecond("control.bytes"), n.trees.perSecond("control.bytes")
			saving, reach, stretch := flat.over(trees), n.trees.field("reachability"), n.trees.field("stretch")
			fewer := Claim{
				Claim: fmt.Sprintf("Fewer control bytes, %d nodes", n.nodes), Paper: noFigure, Ours: saving.in("×"), Holds: saving.mean() >= n.saving,
			}
			if n.saving > 0 {
				fewer.Target = fmt.Sprintf("at least %g×", n.saving)
			}
			f.Claims = append(f.Claims, fewer,
				Claim{
					Claim: fmt.Sprintf("Reachability, %d nodes", n.nodes), Paper: noFigure, Target: "1", Ours: reach.in(""), Holds: reach.mean() == 1,
				},
				Claim{
					Claim: fmt.Sprintf("Stretch, %d nodes", n.nodes), Paper: noFigure, Target: "at most 1.5", Ours: stretch.in(""), Holds: stretch.mean() <= 1.5,
				})
			x := float64(n.nodes)
			flatLoad.Points = append(flatLoad.Points, flat.times(8e-6).at(x))
			treesLoad.Points = append(treesLoad.Points, trees.times(8e-6).at(x))
			stretches.Points = append(stretches.Points, stretch.at(x))
		}
		f.Claims = append(f.Claims, switchClaims(switching)...)
		f.Figures = []report.Figure{
			{Name: "trees-control", Title: "OLSR trees: control traffic", XLabel: "Nodes", YLabel: "Mbit/s", Series: []report.Series{flatLoad, treesLoad}},
			{Name: "trees-stretch", Title: "OLSR trees: path stretch", XLabel: "Nodes", YLabel: "× shortest", Series: []report.Series{stretches}},
		}
		return f
	}
}

func switchClaims(switching *batch) []Claim {
	// A network has been in trees if it sent their mode, and is out again if no node has a root.
	both := switching.each(func(r *result.Result) float64 {
		for _, node := range r.Nodes {
			if len(node.Heads) > 0 {
				return 0
			}
		}
		return 100 * float64(min(r.Control.ByType["TREE_MODE"].Messages, 1))
	})
	lost := switching.each(func(r *result.Result) float64 {
		return 100 * float64(r.Delivery.Sent-r.Delivery.Received) / float64(r.Delivery.Sent)
	})
	return []Claim{
		{
			Claim: "Runs that switch into trees and out", Paper: "both hot switches", Target: "all", Ours: both.in("%"), Holds: slices.Min(both) == 100,
		},
		{
			Claim: "Packets lost around both switches", Paper: noFigure, Target: "under 1%", Ours: lost.in("%"), Holds: lost.mean() < 1,
		},
	}
}
