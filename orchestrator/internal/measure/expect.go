package measure

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/format/dotted"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

func check(res *result.Result, expectation topologies.Expectation) result.Expectation {
	value := res.Lookup(expectation.Path)
	return result.Expectation{
		Expression: expectation.Text,
		Value:      value,
		OK:         meets(value, expectation.Op, expectation.Value),
		Line:       expectation.Place.Line,
	}
}

// CheckExpectations refuses, before a run, an expectation that could never
// hold: its path cannot exist in this plan's result, or its value is of
// another kind than the field.
func CheckExpectations(plan *topologies.Plan) error {
	for _, event := range plan.Events {
		if event.Action != topologies.Expect {
			continue
		}
		if first := event.Expect.Path[0]; slices.Contains([]string{"host", "backend", "medium"}, first) {
			return event.Expect.Place.Errorf("%s is known only at the end; move %q to the scenario's expect list", first, event.Expect.Text)
		}
	}
	all := allExpectations(plan)
	if len(all) == 0 {
		return nil
	}
	outline := outline(plan)
	for _, expectation := range all {
		if err := possible(outline, expectation); err != nil {
			return expectation.Place.Errorf("%s: %v", expectation.Text, err)
		}
	}
	return nil
}

// outline returns a result that has every key which a run of the plan can have.
func outline(plan *topologies.Plan) *result.Result {
	res := &result.Result{
		Events:   make([]result.Event, len(plan.Events)),
		Flows:    map[string]result.Flow{},
		Nodes:    map[string]result.Node{},
		Commands: map[string]result.Command{},
		Control:  result.Control{ByType: map[string]result.Messages{}},
	}
	for _, name := range messageTypes() {
		res.Control.ByType[name] = result.Messages{}
	}
	for _, flow := range plan.Flows {
		described := result.Flow{}
		if len(flow.Pairs) == 1 {
			described.Path = []string{}
		}
		res.Flows[flow.Name] = described
	}
	for _, event := range plan.Events {
		if event.Action == topologies.Run {
			res.Commands[event.Name] = result.Command{}
		}
	}
	for _, planned := range plan.Nodes {
		node := result.Node{Addresses: map[string]string{}, Heads: map[string]string{}}
		for _, port := range planned.Ports {
			radio := plan.Radios[plan.Ports[port].Radio]
			node.Addresses[radio.Name], node.Heads[strconv.Itoa(radio.Level)] = "", ""
		}
		res.Nodes[planned.Name] = node
	}
	return res
}

func possible(outline *result.Result, expectation topologies.Expectation) error {
	if first := expectation.Path[0]; slices.Contains([]string{"verdict", "problems", "notes", "unmeasured", "expectations"}, first) {
		return fmt.Errorf("%s follows from the expectations and the figures, so none can check it", first)
	}
	at, path := reflect.ValueOf(*outline), ""
	for _, key := range expectation.Path {
		next, ok := dotted.Child(at, key)
		if !ok {
			return missing(path, key, dotted.Keys(at))
		}
		at, path = next, dotted.Extend(path, key, at.Kind() == reflect.Slice)
	}
	if !dotted.IsLeaf(at.Type()) {
		return fmt.Errorf("%s is not a single value; it has %s", path, some(dotted.Keys(at)))
	}
	if at.Kind() == reflect.Slice && at.IsNil() {
		return fmt.Errorf("%s exists only for a flow of one pair", path)
	}
	return cmp.Or(comparableWith(path, at.Type(), expectation), inItsUnit(path, at.Type(), expectation), namesNodes(outline, expectation))
}

// shares are the last steps of the fields that are one quantity over another of its kind.
var shares = []string{"ratio", "reachability", "reachability_mean", "connectivity", "connectivity_mean", "stretch"}

func inItsUnit(path string, field reflect.Type, expectation topologies.Expectation) error {
	value, last := expectation.Value, expectation.Path[len(expectation.Path)-1]
	if field.Kind() == reflect.String || value.Kind != topologies.Number || !strings.HasSuffix(value.Text, "%") || slices.Contains(shares, last) {
		return nil
	}
	return fmt.Errorf("%s is not a share, so %s would stand for %g; write a plain number, or one with the field's unit", path, value.Text, value.Number)
}

// namesNodes refuses a name that no node has, where the field holds nodes.
func namesNodes(outline *result.Result, expectation topologies.Expectation) error {
	names, path := expectation.Value.List, expectation.Path
	if path[0] == "nodes" && path[2] == "heads" {
		names = []string{expectation.Value.Text}
	}
	for _, name := range names {
		if _, known := outline.Nodes[name]; !known {
			all := slices.Sorted(maps.Keys(outline.Nodes))
			return fmt.Errorf("no node %q; %s", name, topologies.Suggest(name, all, "there are "+some(all))) //nolint:staticcheck // deprecated only for other modules
		}
	}
	return nil
}

// ExpectationWarnings warns of the expectations that compare a share with a number above 1.
func ExpectationWarnings(plan *topologies.Plan) (warnings []string) {
	for _, e := range allExpectations(plan) {
		last := e.Path[len(e.Path)-1]
		if slices.Contains(shares, last) && last != "stretch" && e.Value.Number > 1 && !strings.HasSuffix(e.Value.Text, "%") {
			warnings = append(warnings, e.Place.Errorf("%s: a share is at most 1, so the run does not decide this; for percent write %s%%", e.Text, e.Value.Text).Error())
		}
	}
	return warnings
}

func allExpectations(plan *topologies.Plan) []topologies.Expectation {
	all := slices.Clone(plan.Expectations)
	for _, event := range plan.Events {
		if event.Action == topologies.Expect {
			all = append(all, event.Expect)
		}
	}
	return all
}

func comparableWith(path string, field reflect.Type, expectation topologies.Expectation) error {
	want, ordered := expectation.Value.Kind, expectation.Op != "==" && expectation.Op != "!="
	switch {
	case want == topologies.Null:
		return fmt.Errorf("a comparison with null always fails; compare %s with a value", path)
	case field.Kind() == reflect.Slice:
		if want != topologies.List || ordered {
			return fmt.Errorf("%s is a list of nodes; write %s == [a, b]", path, path)
		}
	case field.Kind() == reflect.String:
		if want == topologies.List || ordered {
			return fmt.Errorf("%s is text; compare it with == or != and one name", path)
		}
	case want != topologies.Number:
		return fmt.Errorf("%s is a number; compare it with one", path)
	}
	return nil
}

func missing(path, key string, known []string) error {
	where := path
	if path == "" {
		where = "the result"
	}
	known = slices.DeleteFunc(known, func(name string) bool { return strings.HasPrefix(name, "TYPE_") })
	if len(known) == 0 {
		return fmt.Errorf("%s has no %q, nor anything else under it", where, key)
	}
	return fmt.Errorf("%s has no %q; %s", where, key, topologies.Suggest(key, known, "it has "+some(known))) //nolint:staticcheck // deprecated only for other modules
}

func some(names []string) string {
	const most = 24
	if len(names) > most {
		return strings.Join(names[:most], ", ") + ", …"
	}
	return strings.Join(names, ", ")
}

// meets reports whether the value stands in a relation to another. Null meets nothing.
func meets(v result.Value, op string, want topologies.Value) bool {
	var equal bool
	switch {
	case v.IsNull() || want.Kind == topologies.Null:
		return false
	case v.Number != nil:
		got := *v.Number
		switch op {
		case "<":
			return got < want.Number
		case "<=":
			return got <= want.Number
		case ">":
			return got > want.Number
		case ">=":
			return got >= want.Number
		}
		equal = got == want.Number
	case v.Text != nil:
		equal = *v.Text == want.Text
	default:
		equal = slices.Equal(v.List, want.List)
	}
	return equal == (op == "==")
}
