package reproduce

import (
	"fmt"
	"slices"

	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
)

const iolsrSource = "iolsr-paper"

// growthRuns is one scenario under iOLSR's three growths.
type growthRuns struct{ linear, exp2, exp3 *batch }

func orderGrowths(s *study, seeds int, overrides ...string) growthRuns {
	order := func(growth string) *batch {
		return s.order(iolsrSource, seeds, append(slices.Clip(overrides), "routing.iolsr.growth="+growth)...)
	}
	return growthRuns{order("linear"), order("exp2"), order("exp3")}
}

// A burstCase is the iOLSR paper's scenario at one probability of a burst, also
// under OLSR with HELLOs every 2, 20 and 100 s.
type burstCase struct {
	probability string
	growthRuns
	olsr2, olsr20, olsr100 *batch
}

func designIOLSR(s *study) func() Findings {
	seeds, duration, long := pick(s, 10, 2), pick(s, "5900s", "1200s"), pick(s, "300000s", "60000s")
	var cases []burstCase
	for _, probability := range pick(s, []string{"0%", "0.001%", "0.01%", "0.1%"}, []string{"0%", "0.01%"}) {
		common := []string{"duration=" + duration, "params.burst=" + probability}
		fixed := func(hello int) *batch {
			return s.order(iolsrSource, seeds, append(slices.Clip(common), "routing.protocol=olsr",
				fmt.Sprintf("routing.hello_interval=%ds", hello), fmt.Sprintf("routing.tc_interval=%ds", hello*5/2))...)
		}
		cases = append(cases, burstCase{probability, orderGrowths(s, seeds, common...), fixed(2), fixed(20), fixed(100)})
	}
	idle := func(duration string) []string {
		return []string{"params.burst=0%", "traffic={}", "warmup=0s", "duration=" + duration}
	}
	short, lasting := orderGrowths(s, seeds, idle("6000s")...), orderGrowths(s, seeds, idle(long)...)
	join := s.order(iolsrSource, seeds, append(idle("3660s"), "events=[{at: 0s, node: sink, do: down}, {at: 3600s, node: sink, do: up}]")...)

	return func() Findings {
		claims := slices.Concat(goodputClaims(cases), []Claim{
			stableLinksClaim(cases[0], duration), growthCostClaim(short, "6000s"), growthCostClaim(lasting, long), joinClaim(join),
		})
		return Findings{
			Method: fmt.Sprintf("%s until %s at %d burst probabilities, against OLSR with fixed intervals; the growths' costs and the join with no traffic "+
				"and no bursts. The paper's comparison with AODV is left out, as AODV is not implemented. Layouts: %d.",
				iolsrSource, duration, len(cases), len(join.results)),
			Claims: claims,
			Figures: []report.Figure{
				burstFigure(cases, "1 and 3", "goodput", "delivered (%)", goodputPercent),
				burstFigure(cases, "2 and 4", "control packets", "packets sent", controlPacketsSent),
				growthFigure("5", short, "6000s"), growthFigure("6", lasting, long),
			},
		}
	}
}

func goodputPercent(b *batch) sample     { return b.field("delivery.ratio").times(100) }
func controlPacketsSent(b *batch) sample { return b.field("control.packets") }

func goodputClaims(cases []burstCase) (claims []Claim) {
	noWorse := func(claim, paper string, ours, other *batch) Claim {
		gain := goodputPercent(ours).minus(goodputPercent(other))
		return Claim{
			Claim: claim, Paper: paper, Target: "at most 2 points lower",
			Ours: goodputPercent(ours).in("%") + "; difference " + gain.in(" points"), Holds: gain.mean() >= -2,
		}
	}
	for _, c := range cases {
		claims = append(claims, noWorse("Goodput beside OLSR with 2 s HELLOs, bursts "+c.probability, "the same", c.exp2, c.olsr2))
	}
	worst := cases[len(cases)-1]
	return append(claims,
		noWorse("Goodput of exp2 beside linear, bursts "+worst.probability, "the same", worst.exp2, worst.linear),
		Claim{
			Claim: "Goodput of exp3 less that of exp2, bursts " + worst.probability, Paper: "lower",
			Ours: goodputPercent(worst.exp3).minus(goodputPercent(worst.exp2)).in(" points"),
		})
}

func stableLinksClaim(c burstCase, duration string) Claim {
	ours, slowest := controlPacketsSent(c.exp2), controlPacketsSent(c.olsr100)
	return Claim{
		Claim: "Control packets on stable links, 600s to " + duration, Paper: "fewer than with 100 s HELLOs", Target: "the same",
		Ours:  ours.in("") + " against " + slowest.in("") + "; with 2 s HELLOs " + controlPacketsSent(c.olsr2).in(""),
		Holds: ours.mean() < slowest.mean(),
	}
}

func growthCostClaim(g growthRuns, duration string) Claim {
	linear, exp2, exp3 := controlPacketsSent(g.linear), controlPacketsSent(g.exp2), controlPacketsSent(g.exp3)
	return Claim{
		Claim: "Control packets in " + duration + ": linear, exp2, exp3", Paper: "exp2 costs little more than exp3", Target: "falling, exp2 nearer to exp3",
		Ours:  linear.in(", ") + exp2.in(", ") + exp3.in(""),
		Holds: exp2.mean() >= exp3.mean() && exp2.mean()-exp3.mean() < linear.mean()-exp2.mean(),
	}
}

func joinClaim(join *batch) Claim {
	recovery := join.field("events[1].recovery_s")
	// A layout with no figure never recovered, and makes the maximum NaN.
	slowest := sample{slices.Max(recovery)}
	return Claim{
		Claim: "Routes both ways for a node that joins after an hour", Paper: "not solved", Target: "≤ 30 s in every layout",
		Ours: recovery.in(" s") + "; slowest " + slowest.in(" s"), Holds: slowest.mean() <= 30,
	}
}

func burstFigure(cases []burstCase, numbers, title, unit string, value func(*batch) sample) report.Figure {
	figure := report.Figure{
		Name: "iolsr-" + title, Title: "iOLSR, Figures " + numbers + ": " + title, XLabel: "probability of a burst", YLabel: unit,
		Series: []report.Series{{Name: "OLSR 2 s"}, {Name: "OLSR 20 s"}, {Name: "OLSR 100 s"}, {Name: "linear"}, {Name: "exp2"}, {Name: "exp3"}},
	}
	for _, c := range cases {
		bar := func(b *batch) report.Point { return value(b).bar(c.probability) }
		extend(&figure, bar(c.olsr2), bar(c.olsr20), bar(c.olsr100), bar(c.linear), bar(c.exp2), bar(c.exp3))
	}
	return figure
}

func growthFigure(number string, g growthRuns, duration string) report.Figure {
	return report.Figure{
		Name: "iolsr-figure" + number, Title: "iOLSR, Figure " + number + ": control packets in " + duration, XLabel: "growth", YLabel: "packets sent",
		Series: []report.Series{{Name: "iOLSR", Points: []report.Point{
			controlPacketsSent(g.linear).bar("linear"), controlPacketsSent(g.exp2).bar("exp2"), controlPacketsSent(g.exp3).bar("exp3"),
		}}},
	}
}
