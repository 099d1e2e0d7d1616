package summary

import (
	"slices"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/orchestrator/result"
)

func written(t *testing.T, r result.Result) string {
	t.Helper()
	var out strings.Builder
	if err := Write(&out, &r); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTheLastLineGivesTheVerdictAndItsGround(t *testing.T) {
	held, mixed := []result.Expectation{{OK: true}}, []result.Expectation{{OK: true}, {}}
	for want, r := range map[string]result.Result{
		"COMPLETED: the run had no expectations": {Verdict: result.Pass},
		"PASS: every expectation held":           {Verdict: result.Pass, Expectations: held},
		"FAIL: 1 of 2 expectations failed":       {Verdict: result.Fail, Expectations: mixed},
		"FAIL: a command or a daemon failed":     {Verdict: result.Fail, Expectations: held},
		"INVALID: the host could not keep time":  {Verdict: result.Invalid, Expectations: mixed},
		"INTERRUPTED: the figures cover the run": {Verdict: result.Interrupted, Expectations: mixed},
	} {
		lines := slices.Collect(strings.Lines(written(t, r)))
		if got := lines[len(lines)-1]; !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestReachabilityIsQualifiedOnlyInAPartitionedNetwork(t *testing.T) {
	for mean, want := range map[float64]bool{1: false, 0.5: true} {
		text := written(t, result.Result{Reachability: new(1.0), Connectivity: new(1.0), ConnectivityMean: &mean})
		if strings.Contains(text, "among joined pairs: 100%") != want || strings.Contains(text, "partitioned") != want {
			t.Errorf("with a mean connectivity of %g:\n%s", mean, text)
		}
	}
}

func TestAnEventIsToldWithItsEffect(t *testing.T) {
	nobody, whole, zero := new(0), new(1.0), new(0.0)
	for want, event := range map[string]result.Event{
		"all stayed reachable":                                 {CutOff: nobody, Connectivity: whole, RecoveryS: zero, SettledS: zero},
		"no route broke at once; settled after 4 s":            {CutOff: nobody, Connectivity: whole, RecoveryS: zero, SettledS: new(4.0)},
		"all reachable again after 2 s":                        {CutOff: nobody, Connectivity: whole, RecoveryS: new(2.0), SettledS: new(2.0)},
		"routes were not complete again":                       {CutOff: nobody, Connectivity: whole},
		"1 node cut off; no two nodes were joined then":        {CutOff: new(1), Connectivity: zero},
		"within each partition, routes stayed complete; a tip": {CutOff: nobody, Connectivity: new(0.5), RecoveryS: zero, SettledS: zero, Caveat: "a tip"},
		"the run ended before it":                              {},
	} {
		event.Event = "cut"
		if text := written(t, result.Result{Verdict: result.Interrupted, Events: []result.Event{event}}); !strings.Contains(text, "cut  "+want+"\n") {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestALongListSaysHowMuchItLeavesOut(t *testing.T) {
	for events, shown := range map[int]int{12: 12, 13: 11} {
		text := written(t, result.Result{Events: slices.Repeat([]result.Event{{Event: "cut"}}, events)})
		if strings.Count(text, "cut") != shown || strings.Contains(text, "and 2 more, in result.json") != (shown < events) {
			t.Errorf("%d events:\n%s", events, text)
		}
	}
}
