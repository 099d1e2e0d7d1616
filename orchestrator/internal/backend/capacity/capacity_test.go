package capacity

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

func plan(t *testing.T, nodes int, overrides ...string) *topologies.Plan {
	t.Helper()
	scenario, err := topologies.Load("line:"+strconv.Itoa(nodes), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	p, err := scenario.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func promised(t *testing.T, pattern, text string) int {
	t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		t.Fatalf("%q does not say what would fit", text)
	}
	nodes, _ := strconv.Atoi(match[1])
	return nodes
}

func TestARefusalSaysExactlyHowManyNodesFit(t *testing.T) {
	for what, host := range map[string]Host{
		"open files": {Files: 1024}, "threads": {Threads: 1000}, "memory": {MemoryKiB: 512 << 10}, "namespaces": {Namespaces: 100},
	} {
		err := Refuse(plan(t, 500), host)
		refusal, ok := errors.AsType[*result.HostError](err)
		if !ok || !strings.Contains(refusal.Cause, what) {
			t.Fatalf("%s: got %v", what, err)
		}
		fits := promised(t, `enough for (\d+) nodes`, refusal.Cause)
		if err := Refuse(plan(t, fits), host); err != nil {
			t.Errorf("%s: the %d nodes promised are refused: %v", what, fits, err)
		}
		if err := Refuse(plan(t, fits+1), host); err == nil {
			t.Errorf("%s: more fit than the %d nodes promised", what, fits)
		}
	}
}

func TestTooFewCoresAreAWarning(t *testing.T) {
	host := Host{Cores: 1}
	warning := Warn(plan(t, 2000), host)
	fits := promised(t, `about (\d+) nodes would fit`, warning)
	for _, p := range []*topologies.Plan{plan(t, fits), plan(t, 2000, "routing.protocol=static")} {
		if warning := Warn(p, host); warning != "" {
			t.Errorf("%d nodes: %s", len(p.Nodes), warning)
		}
	}
}

// Of these two, only the smaller keeps time on the two cores of docs/figures.md.
func TestAHierarchyCanBeTooBigToo(t *testing.T) {
	for nodes, warned := range map[int]bool{1000: false, 1972: true} {
		if warning := Warn(plan(t, nodes, "routing.protocol=trees"), Host{Cores: 2}); (warning != "") != warned {
			t.Errorf("%d nodes: warning %q", nodes, warning)
		}
	}
}

func TestTheLimitOnFilesIsRaisedToOneThatIsNotRefused(t *testing.T) {
	for nodes := 1; nodes <= 100; nodes++ {
		plan := &topologies.Plan{Nodes: slices.Repeat([]topologies.Node{{Routing: topologies.Routing{Kind: topologies.Static}}}, nodes)}
		if err := Refuse(plan, Host{Files: filesFor(plan)}); err != nil {
			t.Fatal(err)
		}
	}
}
