package topologies_test

import (
	"slices"
	"strings"
	"testing"
)

func TestKeysThatChangeNothingGetAWarning(t *testing.T) {
	const two = "nodes: {a: , b: }\nlinks: [{between: [a, b]}]\n"
	for yaml, want := range map[string]string{
		"radios: {r: {queue: 5}}":              "radios.r.queue: changes nothing",
		"radios: {r: {queue: 5, rate: 1Mbit}}": "",
		"radios: {r: {queue: 5}}\nevents: [{at: 1s, link: [a, b], set: {rate: 1Mbit}}]": "",
		"routing: {etx_encoding: etx_ffeth}":                                            "routing.etx_encoding: changes nothing",
		"routing: {etx_encoding: etx_ffeth, metric: etx}":                               "",
		"events: [{at: 1s, link: [a, b], do: up}]":                                      "events[0].do: changes nothing, since no event has cut link a–b",
		"events: [{at: 1s, link: [a, b], do: down}, {at: 2s, link: [b, a], do: down}]":  "is cut already",
		"events: [{at: 2s, link: [a, b], do: up}, {at: 1s, link: [b, a], do: down}]":    "",
		"radios: {r: {rate: 1Mbit, access: csma, range: 9m, sense_range: 20m}}":         "radios.r.sense_range: changes nothing",
	} {
		if got := strings.Join(planOf(t, two+yaml).Warnings, "\n"); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: got %q, want %q", yaml, got, want)
		}
	}
}

func TestGeneratedNodesSenseEachOtherBeyondTheirLinks(t *testing.T) {
	plan := planOf(t, "radios: {r: {rate: 1Mbit, access: csma, range: 450m, sense_range: 450m}}\ntopology: {source: 'line:3'}")
	if changes := told(plan); !slices.Contains(changes, "0s n1>n3 sensed") || len(changes) != 6 || len(plan.Warnings) > 0 {
		t.Errorf("%q with the warnings %q", changes, plan.Warnings)
	}
}
