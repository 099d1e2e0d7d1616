package inspect

import (
	"fmt"
	"io"
	"strings"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
)

// Write prints the view for a person.
func (v *View) Write(w io.Writer) error {
	page, plan := plain.NewPage(w), v.plan
	page.Line(fmt.Sprintf("%s: %s, %s; %v with %v of warm-up, seed %d", v.Scenario,
		plain.Count(v.Size.Nodes, "node"), plain.Count(v.Size.Links, "link"), plan.Duration, plan.Warmup, v.Seed))
	if v.Format != "" {
		page.Line("format: " + v.Format)
	}
	for _, note := range v.Notes {
		page.Line("note: " + note)
	}
	page.Section("Radios", nil, v.radioRows())
	page.Section("Nodes", []string{"name", "hostname", "routing", "position", "addresses"}, v.nodeRows())
	page.Section(fmt.Sprintf("Links at %gs", v.AtS), nil, v.linkRows())
	page.Section("Traffic", nil, v.flowRows())

	var events, expectations [][]string
	for _, event := range plan.Events {
		events = append(events, []string{event.At.String(), event.Text})
	}
	for _, expectation := range plan.Expectations {
		expectations = append(expectations, []string{expectation.Text})
	}
	page.Section("Events", nil, events)
	page.Section("Expectations", nil, expectations)
	return page.Err()
}

func (v *View) radioRows() (rows [][]string) {
	for _, radio := range v.plan.Radios {
		rate, reach, access := "no rate limit", "listed links", "ideal"
		if radio.Rate > 0 {
			rate = plain.Rate(float64(radio.Rate))
		}
		if radio.Range > 0 {
			reach = fmt.Sprintf("range %g m", float64(radio.Range))
		}
		if radio.Access == impairments.CSMA {
			access = "csma"
		}
		rows = append(rows, []string{radio.Name, fmt.Sprintf("level %d", radio.Level), rate, reach, access})
	}
	return rows
}

func (v *View) nodeRows() (rows [][]string) {
	for _, planned := range v.plan.Nodes {
		node, position := v.Nodes[planned.Name], "-"
		if node.Position != nil {
			position = fmt.Sprintf("%.1f, %.1f", node.Position[0], node.Position[1])
		}
		var addresses []string
		for _, index := range planned.Ports {
			port := v.plan.Ports[index]
			addresses = append(addresses, v.plan.Radios[port.Radio].Name+" "+port.Address.String())
		}
		rows = append(rows, []string{planned.Name, node.Hostname, node.Protocol, position, strings.Join(addresses, ", ")})
	}
	return rows
}

func (v *View) linkRows() (rows [][]string) {
	for _, link := range v.Links {
		rows = append(rows, link.Row()) //nolint:staticcheck // deprecated for other programs only
	}
	return rows
}

func (v *View) flowRows() (rows [][]string) {
	for _, flow := range v.plan.Flows {
		pairs, load := plain.Count(len(flow.Pairs), "pair"), "TCP"
		if len(flow.Pairs) == 1 {
			pairs = v.plan.Nodes[flow.Pairs[0].From].Name + " -> " + v.plan.Nodes[flow.Pairs[0].To].Name
		}
		if !flow.TCP {
			load = fmt.Sprintf("%d B every %v", flow.Size, flow.Interval)
		}
		rows = append(rows, []string{flow.Name, pairs, load, fmt.Sprintf("%v to %v", flow.Start, flow.Stop)})
	}
	return rows
}
