package topologies_test

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestPairsAreDrawnAmongTheNodesThatAFlowNames(t *testing.T) {
	const network = "nodes: {a: , b: , far: {count: 3}}\nlinks: [{between: [a, b]}]\n"
	for among, want := range map[string]int{"null": 2, "connected": 2, "all": 20, "far": 6} {
		distinct := map[[2]int]bool{}
		for _, pair := range planOf(t, network+"traffic: {f: {pairs: 20, among: "+among+"}}").Flows[0].Pairs {
			distinct[[2]int{pair.From, pair.To}] = true
			if among == "far" && min(pair.From, pair.To) < 2 {
				t.Errorf("%+v is not within the group", pair)
			}
		}
		if len(distinct) != want {
			t.Errorf("among: %s gives %d different pairs, want %d", among, len(distinct), want)
		}
	}
	for flow, want := range map[string]string{
		"{pairs: 1, among: fra}": `no group "fra"; did you mean "far"?`, "{from: a, to: b, among: all}": "add pairs, or remove it",
	} {
		_, err := tryPlan(network + "traffic: {f: " + flow + "}")
		refused(t, err, want)
	}
}

func TestOnAContactTraceEachDefaultFlowHasAContactOfItsOwn(t *testing.T) {
	var trace strings.Builder
	for i := range 12 {
		fmt.Fprintf(&trace, "%d CONN %d %d up\n%d CONN %[2]d %[3]d down\n", 40*i+20, i, i+1, 40*i+50)
	}
	_, plan := loaded(t, fileWith(t, t.TempDir(), "contacts.txt", trace.String()))
	for i, flow := range plan.Flows {
		pair := flow.Pairs[0]
		if want := time.Duration(max(40*i+20, 30)) * time.Second; min(pair.From, pair.To) != i || max(pair.From, pair.To) != i+1 || flow.Start != want {
			t.Errorf("%s is %+v from %v on", flow.Name, pair, flow.Start)
		}
	}
	mentions(t, plan.Notes, "a contact of their own")
}
