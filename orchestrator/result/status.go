package result

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
)

// mostRoutes is how many routes of several nodes a person is shown.
const mostRoutes = 60

// Status is a running lab at one moment: all of it, or the nodes that were asked for and their links.
type Status struct {
	// Scenario is the scenario's name.
	Scenario string `json:"scenario"`
	// Medium is netem or air.
	Medium string `json:"medium"`
	// Dir is the result folder.
	Dir string `json:"dir"`
	// AtS is the time since the start. From DurationS on the scenario changes nothing more.
	AtS       float64 `json:"at_s"`
	DurationS float64 `json:"duration_s"`
	// Reachability is that of the whole lab, or nil while no two nodes are joined.
	Reachability *float64 `json:"reachability"`
	// Connectivity is the share of the pairs of live nodes that are joined, or nil while none is.
	Connectivity *float64 `json:"connectivity"`
	// Names lists the keys of Nodes in the scenario's order.
	Names []string `json:"names"`
	// Nodes are by name.
	Nodes map[string]NodeStatus `json:"nodes"`
	// Links are those that are up, and those that were cut.
	Links []LinkStatus `json:"links"`
}

// NodeStatus is one node of a running lab.
type NodeStatus struct {
	// Hostname is the node's name as other nodes resolve it.
	Hostname string `json:"hostname"`
	// Protocol is the routing protocol or daemon.
	Protocol string `json:"protocol"`
	// Alive says that the node is up and its daemon running.
	Alive bool `json:"alive"`
	// Position is x and y in metres, or nil.
	Position []float64 `json:"position"`
	// Addresses are by radio.
	Addresses map[string]string `json:"addresses"`
	// RouteCount is the size of its table, even where Routes is nil.
	RouteCount int `json:"route_count"`
	// Routes is the kernel's table. In a lab of over 250 nodes it is nil unless the node was asked for.
	Routes []Route `json:"routes"`
}

// Route is one route of a node.
type Route struct {
	// Prefix is the destination.
	Prefix string `json:"prefix"`
	// To and Via name the nodes that have the destination and the next hop, where one does.
	To  string `json:"to,omitempty"`
	Via string `json:"via,omitempty"`
	// NextHop is empty for a route straight to its destination.
	NextHop string `json:"next_hop,omitempty"`
	// Radio is the one that packets leave by.
	Radio string `json:"radio,omitempty"`
	// Unreachable says that the route refuses packets.
	Unreachable bool `json:"unreachable,omitempty"`
}

// Write prints the status of the named lab for a person.
//
// Deprecated: The layout is the meshbed command's, and may change. Use the fields.
func (s *Status) Write(w io.Writer, name string) error {
	page := plain.NewPage(w)
	page.Heading(fmt.Sprintf("Lab %s: %s on %s, up for %v", name, s.Scenario, s.Medium, time.Duration(s.AtS)*time.Second))
	reach, scenario := "no two nodes are joined", fmt.Sprintf("plays until %gs", s.DurationS)
	if s.Reachability != nil {
		reach = plain.Percent(s.Reachability)
	}
	if s.Connectivity != nil && *s.Connectivity < 1 {
		reach += " of the joined pairs; partitioned, with connectivity " + plain.Percent(s.Connectivity)
	}
	if s.AtS >= s.DurationS {
		scenario = fmt.Sprintf("ended at %gs; the daemons go on", s.DurationS)
	}
	page.Table([][]string{{"reachability", reach}, {"scenario", scenario}, {"result folder", s.Dir}})

	var nodes, links, routes [][]string
	count := 0
	for _, name := range s.Names {
		node := s.Nodes[name]
		nodes, count = append(nodes, node.row(name)), count+node.RouteCount
		for _, route := range node.Routes {
			routes = append(routes, route.row(name))
		}
	}
	for _, link := range s.Links {
		links = append(links, link.Row())
	}
	page.Section("Nodes", []string{"name", "routing", "routes", "addresses"}, nodes)
	page.Section("Links", nil, links)
	if count > mostRoutes && len(s.Names) > 1 {
		page.Heading("Routes")
		page.Line(fmt.Sprintf("  %d in all; 'meshbed status NODE' lists those of one node", count))
	} else {
		page.Section("Routes", []string{"node", "to", "via", "radio"}, routes)
	}
	return page.Err()
}

func (n NodeStatus) row(name string) []string {
	routing := n.Protocol
	if !n.Alive {
		routing += " (down)"
	}
	if n.Hostname != name {
		name += " (" + n.Hostname + ")"
	}
	var addresses []string
	for _, radio := range slices.Sorted(maps.Keys(n.Addresses)) {
		addresses = append(addresses, radio+" "+n.Addresses[radio])
	}
	return []string{name, routing, strconv.Itoa(n.RouteCount), strings.Join(addresses, ", ")}
}

func (r Route) row(node string) []string {
	to, via := r.Prefix, r.Via
	if r.To != "" {
		to += " " + r.To
	}
	switch {
	case r.Unreachable:
		via = "unreachable"
	case r.NextHop == "", r.Via != "" && r.Via == r.To:
		via = "direct"
	case r.Via == "":
		via = r.NextHop
	}
	return []string{node, to, via, r.Radio}
}
