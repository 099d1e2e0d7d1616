package output

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/topologies"
)

// The files in a node's folder.
const (
	LogFile    = "log"
	RoutesFile = "routes"
	StatusFile = "status.json"
)

// TopologyNodes is the size of network up to which a node's status lists the
// topology that it knows. Beyond it, all of them together would take gigabytes.
const TopologyNodes = 250

// NodeDir is the folder of one node's log, routes and status.
func NodeDir(dir string, node topologies.Node) string {
	return filepath.Join(dir, "nodes", node.Hostname)
}

// WriteRoutes saves a node's forwarding table, in the words of `ip route`.
func WriteRoutes(j backend.Job, index int, routes []daemon.Route) error {
	node := j.Plan.Nodes[index]
	var text []byte
	for _, route := range routes {
		if route.Unreachable {
			text = fmt.Appendf(text, "unreachable %v\n", route.Prefix)
			continue
		}
		text = route.Prefix.AppendTo(text)
		if route.NextHop.IsValid() {
			text = route.NextHop.AppendTo(append(text, " via "...))
		}
		radio := j.Plan.Radios[j.Plan.Ports[node.Ports[route.Interface]].Radio]
		text = append(append(append(text, " dev "...), radio.Name...), '\n')
	}
	return os.WriteFile(filepath.Join(NodeDir(j.Dir, node), RoutesFile), text, 0o666)
}

// WriteStatus saves what a node's holsrd knows.
func WriteStatus(j backend.Job, index int, status daemon.Status) error {
	if len(j.Plan.Nodes) > TopologyNodes {
		status.Topology, status.Routes = nil, nil
	}
	file, err := os.Create(filepath.Join(NodeDir(j.Dir, j.Plan.Nodes[index]), StatusFile))
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(file).Encode(status), file.Close())
}
