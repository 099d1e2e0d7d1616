package reproduce

import (
	"fmt"
	"slices"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// holsrPauses are the columns of Table I: pause times in a run of 600 s, and packets a second.
var holsrPauses = []struct{ seconds, holsr, flat float64 }{{0, 420, 2697}, {150, 422, 2946}, {300, 420, 2705}, {600, 416, 2615}}

// holsrLoads are Table III. The scenario's own traffic is the medium one.
var holsrLoads = []struct {
	name      string
	overrides []string
}{
	{"light", []string{"traffic.load.pairs=40", "traffic.load.size=64"}},
	{"medium", nil},
	{"heavy", []string{"traffic.load.size=512"}},
}

// farSense makes a handheld defer to senders that it cannot decode, which the
// paper's scenario does not ask for. It shows what Figure 2 depends on.
const farSense = "550m"

// A contest is one setting of the HOLSR paper's scenario under both protocols.
type contest struct{ holsr, flat *batch }

// saving is how many times fewer of a counter HOLSR needs.
func (c contest) saving(counter string) sample {
	return c.flat.field(counter).over(c.holsr.field(counter))
}

func (c contest) counts(counter, unit string) string {
	return fmt.Sprintf("%s against %s: %s", c.holsr.perSecond(counter).in(""), c.flat.perSecond(counter).in(unit), c.saving(counter).in("×"))
}

// delivery returns the percentages that both protocols deliver, and how many percent more HOLSR does.
func (c contest) delivery() (holsr, flat, gain sample) {
	holsr, flat = c.holsr.field("delivery.ratio").times(100), c.flat.field("delivery.ratio").times(100)
	return holsr, flat, holsr.savingOn(flat).times(-1)
}

func (c contest) deliveries() string {
	holsr, flat, gain := c.delivery()
	return fmt.Sprintf("%s against %s: %s", holsr.in("%"), flat.in("%"), gain.in("%"))
}

// whyNoGain says what in the runs stands in the way of 20% more being delivered.
func (c contest) whyNoGain() string {
	holsr, flat, _ := c.delivery()
	switch {
	case flat.mean() > 100/1.2:
		return fmt.Sprintf("Flat OLSR delivers %s, which leaves no room for 20%% more. Of its test packets, %s are lost to collisions and full queues.", flat.in("%"), congested(c.flat).in("%"))
	case holsr.mean() < 1.2*flat.mean():
		return fmt.Sprintf("Collisions and full queues take %s of HOLSR's test packets, and %s of flat OLSR's.", congested(c.holsr).in("%"), congested(c.flat).in("%"))
	}
	return ""
}

// congested is the percentage of test packets that were lost to collisions and full queues.
func congested(b *batch) sample {
	return b.each(func(r *result.Result) (lost float64) {
		for _, flow := range r.Flows {
			lost += float64(flow.Drops.Collision + flow.Drops.Queue)
		}
		return 100 * lost / float64(r.Delivery.Sent)
	})
}

func designHOLSR(s *study) func() Findings {
	const source, paperDuration = "holsr-paper", 600 * time.Second
	seeds, shortened := pick(s, 5, 1), pick(s, nil, []string{"duration=40s", "warmup=25s"})
	order := func(overrides ...string) contest {
		overrides = slices.Concat(shortened, overrides)
		return contest{s.order(source, seeds, overrides...), s.order(source, seeds, append(overrides, "routing.protocol=olsr")...)}
	}
	// A pause keeps its share of a run of another length. A bad override is refused later.
	duration := paperDuration
	if scenario, err := topologies.Load(source, slices.Concat(shortened, s.request.Overrides)...); err == nil {
		if plan, err := scenario.Plan(); err == nil {
			duration = plan.Duration
		}
	}
	moving := order()
	pauses := []contest{moving}
	for _, p := range holsrPauses[1:pick(s, len(holsrPauses), 1)] {
		pauses = append(pauses, order(fmt.Sprintf("params.pause=%gs", p.seconds*duration.Seconds()/paperDuration.Seconds())))
	}
	var loads, sensing []contest
	for _, load := range holsrLoads {
		loads = append(loads, order(load.overrides...))
	}
	for _, load := range holsrLoads[:pick(s, len(holsrLoads), 1)] {
		sensing = append(sensing, order(append([]string{"radios.handheld.sense_range=" + farSense}, load.overrides...)...))
	}
	bundled := order("routing.bundle=true")
	example := s.order("holsr-figure1", seeds)
	failure := s.order("holsr-figure1", seeds, "duration=80s", "events=[{at: 45s, node: B, radio: handheld, do: down}]",
		"expect=[reachability == 1, nodes.n3.heads.1 == A, nodes.n4.heads.1 == C, nodes.n5.heads.1 == C]")

	return func() Findings {
		f := Findings{Method: fmt.Sprintf("%s for %gs, with bundle: false as in the paper (a packet for each message), against flat OLSR with the RFC's defaults; seeds: %d.", source, duration.Seconds(), len(moving.holsr.results))}
		if duration != paperDuration {
			f.Method += " Pause times keep their share of the paper's 600s."
		}
		f.Claims = append(f.Claims,
			allPass("Figure 1: paths and heads", "1→A→B→F→E→10; 2→3→B", example),
			allPass("Figure 1: B's lowest radio fails", "3 joins A; 4 and 5 join C", failure))
		f.holsrOverhead(pauses, bundled)
		f.holsrPerformance(loads)
		for i, c := range sensing {
			f.Claims = append(f.Claims, Claim{Claim: fmt.Sprintf("Delivery with sense_range %s, %s", farSense, holsrLoads[i].name), Ours: c.deliveries()})
		}
		return f
	}
}

// allPass is a claim that a scenario's own expectations state.
func allPass(claim, paper string, b *batch) Claim {
	passed := 0
	for _, res := range b.results {
		if res.Verdict == result.Pass {
			passed++
		}
	}
	return Claim{Claim: claim, Paper: paper, Target: "the same", Ours: fmt.Sprintf("the same in %d of %d runs", passed, len(b.results)), Holds: passed == len(b.results)}
}

func (f *Findings) holsrOverhead(pauses []contest, bundled contest) {
	table := report.Figure{Name: "holsr-table1", Title: "HOLSR, Table I: control packets", XLabel: "pause time in a run of 600 s", YLabel: "packets/s", Series: []report.Series{
		{Name: "HOLSR"}, {Name: "flat OLSR"}, {Name: "HOLSR, paper", Reference: true}, {Name: "flat OLSR, paper", Reference: true},
	}}
	for i, c := range pauses {
		paper := holsrPauses[i]
		label, ratio := fmt.Sprintf("%g s", paper.seconds), paper.flat/paper.holsr
		f.Claims = append(f.Claims, Claim{
			Claim: "Table I: packets, pause " + label, Paper: fmt.Sprintf("%g against %g/s: %.1f×", paper.holsr, paper.flat, ratio),
			Target: fmt.Sprintf("≥ %.1f×", ratio), Ours: c.counts("control.packets", "/s"), Holds: c.saving("control.packets").mean() >= ratio,
		})
		extend(&table, c.holsr.perSecond("control.packets").bar(label), c.flat.perSecond("control.packets").bar(label),
			report.Point{Label: label, Y: paper.holsr}, report.Point{Label: label, Y: paper.flat})
	}
	moving := pauses[0]
	f.Claims = append(f.Claims,
		Claim{Claim: "Control bytes, pause 0 s", Ours: moving.counts("control.bytes", " B/s")},
		Claim{Claim: "Packets with bundling, pause 0 s", Ours: bundled.counts("control.packets", "/s")},
		Claim{Claim: "Bytes with bundling, pause 0 s", Ours: bundled.counts("control.bytes", " B/s")},
		Claim{
			Claim: "Table II: changes that call for a new table", Paper: "100 against 2700/s: 27×", Target: "≥ 27×",
			Ours: moving.counts("routing.changes", "/s"), Holds: moving.saving("routing.changes").mean() >= 27,
		},
		Claim{Claim: "Tables really computed", Ours: moving.counts("routing.calculations", "/s")})
	changes := report.Figure{Name: "holsr-table2", Title: "HOLSR, Table II: changes that call for a new table", YLabel: "changes/s", Series: slices.Clone(table.Series)}
	for i := range changes.Series {
		changes.Series[i].Points = nil
	}
	const label = "pause 0 s"
	extend(&changes, moving.holsr.perSecond("routing.changes").bar(label), moving.flat.perSecond("routing.changes").bar(label),
		report.Point{Label: label, Y: 100}, report.Point{Label: label, Y: 2700})
	f.Figures = append(f.Figures, table, changes)
}

func (f *Findings) holsrPerformance(loads []contest) {
	delivery := report.Figure{Name: "holsr-figure2", Title: "HOLSR, Figure 2: delivery", XLabel: "traffic", YLabel: "delivered (%)", YMax: 100, Series: []report.Series{{Name: "HOLSR"}, {Name: "flat OLSR"}}}
	delay := report.Figure{Name: "holsr-figure3", Title: "HOLSR, Figure 3: delay", XLabel: "traffic", YLabel: "mean delay (ms)", Series: slices.Clone(delivery.Series)}
	var delays []Claim
	for i, c := range loads {
		name := holsrLoads[i].name
		ours, flat, gain := c.delivery()
		extend(&delivery, ours.bar(name), flat.bar(name))
		f.Claims = append(f.Claims, Claim{
			Claim: "Figure 2: delivery, " + name, Paper: "at least 20% more", Target: "≥ 20% more",
			Ours: c.deliveries(), Holds: gain.mean() >= 20,
			Cause: c.whyNoGain(),
		})

		ours, flat = c.holsr.field("delivery.delay_ms.mean"), c.flat.field("delivery.delay_ms.mean")
		extend(&delay, ours.bar(name), flat.bar(name))
		claim := Claim{Claim: "Figure 3: delay, " + name, Paper: "higher", Ours: ours.in("") + " against " + flat.in(" ms")}
		if name != "heavy" {
			claim.Paper, claim.Target, claim.Holds = "lower", "lower", ours.mean() < flat.mean()
			if longer := c.holsr.field("stretch").over(c.flat.field("stretch")); longer.mean() > 1 {
				claim.Cause = "HOLSR's paths have " + longer.in("×") + " the hops of flat OLSR's."
			}
		}
		delays = append(delays, claim)
	}
	f.Claims, f.Figures = append(f.Claims, delays...), append(f.Figures, delivery, delay)
}

// extend adds a point to each series of a figure.
func extend(figure *report.Figure, points ...report.Point) {
	for i, p := range points {
		figure.Series[i].Points = append(figure.Series[i].Points, p)
	}
}
