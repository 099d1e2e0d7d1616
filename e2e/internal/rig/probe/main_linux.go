// Probe runs trials for the conformance specs, on the host or in a guest.
//
//	probe MEDIUM <trials.json >observations.json
//
// Both files are objects keyed by the trial's name. It exits 3 if the kernel
// lacks the medium.
package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/meshbed/meshbed/e2e/internal/rig"
	"github.com/meshbed/meshbed/impairments"
)

func main() {
	kind := impairments.Kind(os.Args[len(os.Args)-1])
	check(1, rig.Isolate())
	if kind == impairments.Netem {
		check(3, impairments.ProbeNetem())
	}
	var trials map[string]rig.Trial
	check(1, json.NewDecoder(os.Stdin).Decode(&trials))
	observations := map[string]rig.Observation{}
	for _, name := range slices.Sorted(maps.Keys(trials)) {
		var err error
		if observations[name], err = rig.Run(kind, trials[name]); err != nil {
			check(1, fmt.Errorf("%s: %w", name, err))
		}
	}
	check(1, json.NewEncoder(os.Stdout).Encode(observations))
}

func check(status int, err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "probe:", err)
		os.Exit(status)
	}
}
