package report

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/meshbed/meshbed/orchestrator/result"
)

// maxKeys is how many differing keys still make a readable label. Scenarios that differ in more are told apart by name.
const maxKeys = 4

// CompareFolders compares runs that were made one by one. Their settings are the keys in which their saved scenarios differ.
func CompareFolders(results []*result.Result) Comparison {
	settings := make([]map[string]string, len(results))
	var names []string
	for i, r := range results {
		settings[i] = savedSettings(r)
		if !slices.Contains(names, r.Scenario) {
			names = append(names, r.Scenario)
		}
	}
	keys := differing(settings)
	if len(keys) > maxKeys || len(names) > 1 {
		keys = nameVariants(results, settings)
	}
	runs := make([]Run, len(results))
	for i, r := range results {
		runs[i] = Run{Name: r.Dir, Result: r}
		for _, key := range keys {
			text, ok := settings[i][key]
			if !ok {
				text = "default"
			}
			runs[i].Settings = append(runs[i].Settings, text)
		}
	}
	if len(names) > maxKeys {
		names = []string{counted(len(names), "scenario")}
	}
	return Compare("Runs of "+strings.Join(names, ", "), keys, runs)
}

// savedSettings returns all that made a run what it was, apart from its seed, by dotted path.
func savedSettings(r *result.Result) map[string]string {
	settings := map[string]string{}
	var document yaml.Node
	data, err := os.ReadFile(filepath.Join(r.Dir, "scenario.yaml"))
	if err != nil || yaml.Unmarshal(data, &document) != nil {
		// Nothing shows that this run repeats another, so it stands alone.
		settings["folder"] = r.Dir
	} else {
		flatten(settings, "", &document)
	}
	delete(settings, "seed")
	settings["back end"] = r.Backend
	if r.Medium != "" {
		settings["medium"] = r.Medium
	}
	return settings
}

func flatten(into map[string]string, path string, node *yaml.Node) {
	switch node.Kind {
	case yaml.DocumentNode:
		flatten(into, path, node.Content[0])
	case yaml.MappingNode:
		for field := range slices.Chunk(node.Content, 2) {
			flatten(into, strings.TrimPrefix(path+"."+field[0].Value, "."), field[1])
		}
	case yaml.SequenceNode:
		for i, child := range node.Content {
			flatten(into, fmt.Sprintf("%s[%d]", path, i), child)
		}
	default:
		// Numbers are compared by value, so that 1.50 is the same setting as 1.5.
		var value any = node.Value
		if node.Tag != "!!timestamp" {
			_ = node.Decode(&value) // what cannot be decoded stays text
		}
		into[path] = fmt.Sprint(value)
	}
}

func differing(settings []map[string]string) []string {
	keys := map[string]bool{}
	for _, other := range settings {
		for _, pair := range [][2]map[string]string{{settings[0], other}, {other, settings[0]}} {
			for key, text := range pair[0] {
				if pair[1][key] != text {
					keys[key] = true
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(keys))
}

// nameVariants replaces all settings by one: the scenario's name, with the first run's folder where that name is not enough.
func nameVariants(results []*result.Result, settings []map[string]string) []string {
	const key = "scenario"
	labels := make([]string, len(results))
	for i, r := range results {
		labels[i] = r.Scenario
		for j, other := range results {
			if other.Scenario == r.Scenario && !maps.Equal(settings[j], settings[i]) {
				first := slices.IndexFunc(settings, func(s map[string]string) bool { return maps.Equal(s, settings[i]) })
				labels[i] = fmt.Sprintf("%s (%s)", r.Scenario, results[first].Dir)
			}
		}
	}
	for i, label := range labels {
		settings[i] = map[string]string{key: label}
	}
	return []string{key}
}
