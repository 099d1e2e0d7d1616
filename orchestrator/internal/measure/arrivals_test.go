package measure

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/result"
)

func TestAnOutageIsTheLongestRunOfPacketsThatDidNotArrive(t *testing.T) {
	// The flow sends five packets, a second apart. A digit is a packet's delay in half seconds, and - a loss.
	for fates, want := range map[string]string{
		"11111": "0", "99999": "0", "1--11": "2", "---11": "3", "11---": "3", "-1-1-": "1", "-----": "5", "11777": "3",
	} {
		plan := planOf(t, "")
		r := linked(plan)
		for i, fate := range fates {
			at := time.Duration(10+i) * second
			if r.Sent(at, 0, 0); fate != '-' {
				r.Received(at+time.Duration(fate-'0')*second/2, 0, 0, at, 100, 2)
			}
		}
		if got := r.Finish(20*second, Ending{}).Lookup([]string{"flows", "one", "outage_s"}).String(); got != want {
			t.Errorf("%s: an outage of %s s, want %s", fates, got, want)
		}
	}
}

func TestGoodputNeverPassesTheRateOfALink(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		plan := planOf(t, "")
		r := linked(plan)
		onAir, delay := time.Duration(1+random.IntN(3000))*time.Millisecond, time.Duration(random.IntN(3))*second
		var free time.Duration
		for at := 10 * second; at < 15*second; at += time.Duration(1+random.IntN(2000)) * time.Millisecond {
			free = max(free, at) + onAir
			r.Sent(at, 0, 0)
			r.Received(free+delay, 0, 0, at, 100, 1)
		}
		if got, rate := r.Finish(time.Hour, Ending{}).Flows["one"].GoodputBps, 800/onAir.Seconds(); got > rate*(1+1e-9) {
			t.Fatalf("seed %d: %g bit/s over a link of %g", seed, got, rate)
		}
	}
}

func TestWhatWasNotMeasuredIsNullInTheFileAndInExpectations(t *testing.T) {
	r := linked(planOf(t, ""))
	r.SetUntraced([impairments.Causes]uint64{impairments.DropLoss: 7})
	var text bytes.Buffer
	if err := r.Finish(5*second, Ending{}).Encode(&text); err != nil {
		t.Fatal(err)
	}
	res, err := result.Decode(text.Bytes())
	if err != nil || strings.Count(text.String(), `"loss": null`) != 2 || strings.Count(text.String(), `"goodput_bps": null`) != 3 {
		t.Fatalf("%v in %s", err, &text)
	}
	wantFields(t, res, map[string]string{
		"drops.loss": "7", "flows.one.drops.loss": "null", "flows.one.drops.queue": "0", "delivery.goodput_bps": "null", "flows.one.outage_s": "null", "control.bytes": "0",
	})
}

func TestFiguresThatContradictEachOtherGetALikelyCause(t *testing.T) {
	lossy := func(drops result.Drops) *result.Result {
		return &result.Result{Delivery: result.Delivery{Sent: 100, Ratio: new(0.0)}, ReachabilityMean: new(1.0), Flows: map[string]result.Flow{"f": {Drops: drops}}}
	}
	for want, res := range map[string]*result.Result{
		"another table":   {Delivery: result.Delivery{Ratio: new(1.0)}, ReachabilityMean: new(0.0)},
		"Full queues":     lossy(result.Drops{Queue: 80, Loss: 20}),
		"They collided":   lossy(result.Drops{Collision: 100}),
		"multipath route": lossy(result.Drops{Loss: 2}),
		"":                {Delivery: result.Delivery{Ratio: new(0.3)}, ReachabilityMean: new(0.3)},
	} {
		if got := contradiction(res); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
