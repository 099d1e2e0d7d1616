package reproduce

import (
	"fmt"
	"math"

	"github.com/meshbed/meshbed/orchestrator/internal/show/report"
)

// A morheCase is the MORHE paper's scenario at one visiting probability, in percent,
// under its four protocols.
type morheCase struct {
	visiting                        int
	flat, plain, checked, compacted *batch
}

func designMORHE(s *study) func() Findings {
	const source = "morhe-paper"
	seeds := pick(s, 5, 2)
	var cases morheCases
	for visiting := 0; visiting <= 100; visiting += pick(s, 10, 100) {
		order := func(overrides ...string) *batch {
			return s.order(source, seeds, append(overrides, fmt.Sprintf("params.visiting=%d%%", visiting))...)
		}
		cases = append(cases, morheCase{
			visiting, order("routing.protocol=olsr"), order("routing.morhe.redundancy_check=false", "routing.morhe.compacting=false"),
			order("routing.morhe.compacting=false"), order(),
		})
	}
	return func() Findings {
		return Findings{
			Method: fmt.Sprintf("%s at %d visiting probabilities P from 0 to 1, with bundle: false as in the paper (a packet for each message), against flat OLSR with the RFC's defaults; seeds: %d.",
				source, len(cases), len(cases[0].flat.results)),
			Claims: cases.claims(),
			Figures: []report.Figure{
				cases.figure("6", "control packets received", "packets/s", func(b *batch) sample { return b.perSecond("control.packets_received") }),
				cases.figure("7", "control bytes received", "B/s", func(b *batch) sample { return b.perSecond("control.bytes_received") }),
				cases.figure("8", "delay", "mean delay (ms)", meanDelay),
				cases.figure("9", "loss", "lost (%)", lostPercent),
				cases.figure("10", "HNA bytes received", "B/s", hnaReceived),
			},
		}
	}
}

// hnaReceived is the paper's measure: it counts overhead at the receivers.
func hnaReceived(b *batch) sample { return b.perSecond("control.by_type.HNA.bytes_received") }
func hnaSent(b *batch) sample     { return b.perSecond("control.by_type.HNA.bytes") }
func meanDelay(b *batch) sample   { return b.field("delivery.delay_ms.mean") }

func lostPercent(b *batch) sample {
	return b.field("delivery.received").savingOn(b.field("delivery.sent"))
}

type morheCases []morheCase

// worst returns a figure at the probability where its mean is least or, with a sign
// of -1, greatest, and says which that is. One that was not measured is worst of all.
func (cases morheCases) worst(sign float64, figure func(morheCase) sample) (sample, string) {
	worst := cases[0]
	for _, c := range cases {
		if mean := figure(c).mean(); math.IsNaN(mean) || sign*mean < sign*figure(worst).mean() {
			worst = c
		}
	}
	return figure(worst), fmt.Sprintf(" at P = %g", float64(worst.visiting)/100)
}

func (cases morheCases) claims() []Claim {
	saving := func(claim, paper string, least float64, among morheCases, figure func(morheCase) sample) Claim {
		ours, where := among.worst(1, figure)
		return Claim{Claim: claim, Paper: paper, Target: fmt.Sprintf("≥ %g%% fewer", least), Ours: ours.in("% fewer") + where, Holds: ours.mean() >= least}
	}
	large := cases[len(cases)*4/5:]
	asSent := func(among morheCases, figure func(morheCase) sample) Claim {
		ours, where := among.worst(1, figure)
		return Claim{Claim: "The same, counted at the senders", Ours: ours.in("% fewer") + where}
	}
	loss, lossAt := cases.worst(-1, func(c morheCase) sample { return lostPercent(c.compacted) })
	flatLoss, _ := cases.worst(-1, func(c morheCase) sample { return lostPercent(c.flat) })
	delay, delayAt := cases.worst(-1, func(c morheCase) sample { return meanDelay(c.compacted).over(meanDelay(c.flat)) })
	return []Claim{
		saving("Control packets received, worst P", "about 40% fewer", 40, cases, func(c morheCase) sample {
			return c.compacted.field("control.packets_received").savingOn(c.flat.field("control.packets_received"))
		}),
		saving("HNA bytes received with both reductions, worst P ≥ 0.8", "almost 90% fewer", 85, large,
			func(c morheCase) sample { return hnaReceived(c.compacted).savingOn(hnaReceived(c.plain)) }),
		asSent(large, func(c morheCase) sample { return hnaSent(c.compacted).savingOn(hnaSent(c.plain)) }),
		saving("Compacting on top of the redundancy check, worst P", "40–50% fewer HNA bytes", 35, cases,
			func(c morheCase) sample { return hnaReceived(c.compacted).savingOn(hnaReceived(c.checked)) }),
		asSent(cases, func(c morheCase) sample { return hnaSent(c.compacted).savingOn(hnaSent(c.checked)) }),
		{
			Claim: "Loss between connected pairs, worst P", Paper: "almost none", Target: "≤ 1%",
			Ours: loss.in("%") + lossAt + "; flat OLSR " + flatLoss.in("%"), Holds: loss.mean() <= 1,
		},
		{Claim: "Delay over flat OLSR's, worst P", Paper: "the same", Target: "≤ 1.1×", Ours: delay.in("×") + delayAt, Holds: delay.mean() <= 1.1},
	}
}

func (cases morheCases) figure(number, title, unit string, value func(*batch) sample) report.Figure {
	figure := report.Figure{
		Name: "morhe-figure" + number, Title: "MORHE, Figure " + number + ": " + title, XLabel: "visiting probability P", YLabel: unit,
		Series: []report.Series{{Name: "flat OLSR"}, {Name: "MORHE"}, {Name: "with redundancy check"}, {Name: "and compacting"}},
	}
	for _, c := range cases {
		p := float64(c.visiting) / 100
		extend(&figure, value(c.flat).at(p), value(c.plain).at(p), value(c.checked).at(p), value(c.compacted).at(p))
	}
	return figure
}
