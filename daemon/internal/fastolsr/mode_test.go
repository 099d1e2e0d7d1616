package fastolsr_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon/internal/simnet"
	"github.com/meshbed/meshbed/daemon/wire"
)

func neverFast(t *testing.T, nodes ...*simnet.Node) {
	t.Helper()
	for _, node := range nodes {
		if s := stateOf(t, node); s.Entries > 0 {
			t.Errorf("%v has been in fast mode: %+v", node, s)
		}
	}
}

func TestTheMobileAloneEntersFastModeAndFallsSilentOnceItParks(t *testing.T) {
	for _, kmh := range []float64{20, 45, 90, 150} {
		t.Run(fmt.Sprint(kmh, " km/h"), func(t *testing.T) {
			r := newRing(simnet.New(t, uint64(kmh), "protocol=fast-olsr"))
			for trip := 1; trip <= 2; trip++ {
				r.Sent = simnet.Traffic{}
				r.Run(time.Minute)
				if sent := r.Sent.Messages[wire.TypeFastHello]; sent > 0 {
					t.Fatalf("%d Fast-Hellos at rest", sent)
				}
				r.Must(r.Shortest())
				r.drive(kmh, 8, r.centre)
				lost := r.drive(kmh, 12, r.centre)
				if s := stateOf(t, r.mobile); !s.Fast || s.Entries != trip || lost.toMobile > 0.05 {
					t.Fatalf("trip %d: %+v, lost %+v", trip, s, lost)
				}
				// The link must last through the switch back.
				if r.RunUntil(40*time.Second, func() bool { _, fate := r.Walk(r.centre, r.mobile.Addr()); return fate != simnet.Arrived }) {
					t.Fatalf("the stationary mobile was lost at %v", r.Now())
				}
			}
			neverFast(t, append(r.cells, r.centre)...)
		})
	}
}

func TestAMobileThatParksOutOfRangeFallsSilent(t *testing.T) {
	r := newRing(simnet.New(t, 1, "protocol=fast-olsr"))
	r.drive(90, 12, r.centre)
	r.Cut(r.mobile, r.cell())
	r.Run(40 * time.Second)
	if s := stateOf(t, r.mobile); s.Fast || s.Entries != 1 {
		t.Errorf("%+v", s)
	}
}

func TestAWalkerStaysInDefaultMode(t *testing.T) {
	r := newRing(simnet.New(t, 1, "protocol=fast-olsr"))
	r.drive(5, 12, r.centre)
	neverFast(t, r.Nodes...)
}

func TestAFixedNodeStaysInDefaultModeInAStreamOfMobiles(t *testing.T) {
	for _, protocol := range []string{"olsr", "fast-olsr"} {
		net := simnet.New(t, 1, "protocol=fast-olsr")
		fixed := net.Line(2)
		for range 30 {
			car := net.Add().Set("protocol=" + protocol)
			net.Link(car, fixed[0])
			net.Run(2600 * time.Millisecond)
			car.Down()
		}
		neverFast(t, fixed...)
	}
}

func TestLossyLinksDoNotPassForMovement(t *testing.T) {
	net := simnet.New(t, 1, "protocol=fast-olsr")
	grid := net.Grid(4, 4)
	net.Drop = func(_, _ *simnet.Node, _ []byte) bool { return net.Rand.Float64() < 0.3 }
	net.Run(30 * time.Minute)
	neverFast(t, grid...)
}

func TestIntervalAutoKeepsLossUnderItsTargetAndIsCheapAtLowSpeed(t *testing.T) {
	drive := func(kmh float64, settings ...string) (losses, int) {
		r := newRing(simnet.New(t, 1, "protocol=fast-olsr"), settings...)
		r.drive(kmh, 8, r.centre)
		r.Sent = simnet.Traffic{}
		return r.drive(kmh, 18, r.centre), r.Sent.Bytes[wire.TypeFastHello]
	}
	for _, percent := range []float64{5, 10} {
		for _, kmh := range []float64{20, 45, 90, 120} {
			lost, _ := drive(kmh, "fast-olsr.interval=auto", fmt.Sprintf("fast-olsr.target_loss=%v%%", percent))
			if 100*max(lost.toMobile, lost.fromMobile) > percent {
				t.Errorf("%v km/h, target %v%%: lost %+v", kmh, percent, lost)
			}
		}
	}
	_, auto := drive(20, "fast-olsr.interval=auto")
	if _, fixed := drive(20, "fast-olsr.interval=100ms"); 3*auto > fixed {
		t.Errorf("at 20 km/h, %d bytes against %d at 100 ms", auto, fixed)
	}
}

func TestIntervalAutoFollowsAChangeOfSpeed(t *testing.T) {
	r := newRing(simnet.New(t, 1, "protocol=fast-olsr"), "fast-olsr.mode=always", "fast-olsr.interval=auto")
	for _, kmh := range []float64{30, 120, 30} {
		r.drive(kmh, 6, r.centre)
		want := cellTime(kmh).Seconds() * 1000 * 0.1 / 3
		if got := stateOf(t, r.mobile).Interval; got < 0.8*want || got > 1.25*want {
			t.Errorf("%v ms at %v km/h, want about %.0f", got, kmh, want)
		}
	}
}
