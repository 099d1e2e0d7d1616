package graph

import (
	"bytes"
	"encoding/json"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

type netJSONGraph struct {
	Type     string        `json:"type"`
	Label    string        `json:"label"`
	Protocol string        `json:"protocol"`
	Version  *string       `json:"version"`
	Metric   *string       `json:"metric"`
	Nodes    []netJSONNode `json:"nodes"`
	Links    []netJSONLink `json:"links"`
	Changes  string        `json:"meshbed_changes,omitempty"`
}

type netJSONNode struct {
	ID         string                     `json:"id"`
	Properties map[string]json.RawMessage `json:"properties,omitempty"`
}

type netJSONLink struct {
	Source     string                     `json:"source"`
	Target     string                     `json:"target"`
	Cost       int                        `json:"cost"`
	Properties map[string]json.RawMessage `json:"properties,omitempty"`
}

// WriteNetJSON writes a NetJSON NetworkGraph.
func WriteNetJSON(w *bytes.Buffer, t *model.Topology, name string) error {
	// The specification lets version and metric be null where the protocol is "static".
	graph := netJSONGraph{
		Type: "NetworkGraph", Label: name, Protocol: "static", Links: []netJSONLink{}, Changes: formatChanges(t.Contacts),
	}
	for _, node := range t.Nodes {
		graph.Nodes = append(graph.Nodes, netJSONNode{node.ID, jsonProperties(nodeProperties(node))})
	}
	for _, link := range t.Links {
		graph.Links = append(graph.Links, netJSONLink{t.Nodes[link.A].ID, t.Nodes[link.B].ID, 1, jsonProperties(linkProperties(link))})
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(graph)
}

func jsonProperties(list []property) map[string]json.RawMessage {
	object := map[string]json.RawMessage{}
	for _, p := range list {
		if object[p.name] = json.RawMessage(p.value); !p.numeric {
			object[p.name], _ = json.Marshal(p.value) // a string cannot fail
		}
	}
	return object
}
