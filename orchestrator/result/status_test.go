package result

import (
	"strings"
	"testing"
)

func TestStatusNamesNextHopsAndSumsUpLongTables(t *testing.T) {
	whole, half := 1.0, 0.5
	status := Status{AtS: 70, DurationS: 60, Reachability: &whole, Connectivity: &half, Names: []string{"a", "7"}, Nodes: map[string]NodeStatus{
		"7": {Hostname: "node-7", Protocol: "olsr"},
		"a": {Hostname: "a", Protocol: "olsr", Alive: true, RouteCount: 4, Routes: []Route{
			{Prefix: "10.1.0.2/32", To: "b", Via: "b", NextHop: "10.1.0.2"},
			{Prefix: "10.1.0.3/32", To: "c", Via: "b", NextHop: "10.1.0.2"},
			{Prefix: "0.0.0.0/0", NextHop: "10.9.9.9"},
			{Prefix: "10.2.0.0/16", Unreachable: true},
		}},
	}}
	shows := func(wants ...string) {
		t.Helper()
		var out strings.Builder
		err := status.Write(&out, "lab")
		for _, want := range wants {
			if err != nil || !strings.Contains(strings.Join(strings.Fields(out.String()), " "), want) {
				t.Errorf("no %q in\n%s(%v)", want, &out, err)
			}
		}
	}
	shows("partitioned, with connectivity 50%", "ended at 60s", "a olsr 4 7 (node-7) olsr (down) 0",
		"10.1.0.2/32 b direct", "10.1.0.3/32 c b", "0.0.0.0/0 10.9.9.9", "10.2.0.0/16 unreachable")
	status.Nodes["7"] = NodeStatus{RouteCount: 57}
	shows("Routes 61 in all")
}
