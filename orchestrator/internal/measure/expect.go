package measure

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/topologies"
)

func check(result *Result, expectation topologies.Expectation) Expectation {
	value := result.Lookup(expectation.Path)
	return Expectation{
		Expression: expectation.Text,
		Value:      value,
		OK:         value.meets(expectation.Op, expectation.Value),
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
func outline(plan *topologies.Plan) *Result {
	result := &Result{
		Events:   make([]Event, len(plan.Events)),
		Flows:    map[string]Flow{},
		Nodes:    map[string]Node{},
		Commands: map[string]Command{},
		Control:  Control{ByType: map[string]Messages{}},
	}
	for _, name := range messageTypes() {
		result.Control.ByType[name] = Messages{}
	}
	for _, flow := range plan.Flows {
		described := Flow{}
		if len(flow.Pairs) == 1 {
			described.Path = []string{}
		}
		result.Flows[flow.Name] = described
	}
	for _, event := range plan.Events {
		if event.Action == topologies.Run {
			result.Commands[event.Name] = Command{}
		}
	}
	for _, planned := range plan.Nodes {
		node := Node{Addresses: map[string]string{}, Heads: map[string]string{}}
		for _, port := range planned.Ports {
			radio := plan.Radios[plan.Ports[port].Radio]
			node.Addresses[radio.Name], node.Heads[strconv.Itoa(radio.Level)] = "", ""
		}
		result.Nodes[planned.Name] = node
	}
	return result
}

func possible(outline *Result, expectation topologies.Expectation) error {
	if first := expectation.Path[0]; slices.Contains([]string{"verdict", "problems", "notes", "unmeasured", "expectations"}, first) {
		return fmt.Errorf("%s follows from the expectations and the figures, so none can check it", first)
	}
	at, path := reflect.ValueOf(*outline), ""
	for _, key := range expectation.Path {
		next, ok := child(at, key)
		if !ok {
			return missing(path, key, keys(at))
		}
		at, path = next, extend(path, key, at.Kind() == reflect.Slice)
	}
	if !isLeaf(at.Type()) {
		return fmt.Errorf("%s is not a single value; it has %s", path, some(keys(at)))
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
func namesNodes(outline *Result, expectation topologies.Expectation) error {
	names, path := expectation.Value.List, expectation.Path
	if path[0] == "nodes" && path[2] == "heads" {
		names = []string{expectation.Value.Text}
	}
	for _, name := range names {
		if _, known := outline.Nodes[name]; !known {
			all := slices.Sorted(maps.Keys(outline.Nodes))
			return fmt.Errorf("no node %q; %s", name, topologies.Suggest(name, all, "there are "+some(all)))
		}
	}
	return nil
}

// DoubtExpectations warns of the expectations that compare a share with a number above 1.
func DoubtExpectations(plan *topologies.Plan) (warnings []string) {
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
	return fmt.Errorf("%s has no %q; %s", where, key, topologies.Suggest(key, known, "it has "+some(known)))
}

func some(names []string) string {
	const most = 24
	if len(names) > most {
		return strings.Join(names[:most], ", ") + ", …"
	}
	return strings.Join(names, ", ")
}
