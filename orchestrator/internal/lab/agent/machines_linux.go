package agent

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/topologies"
)

// Containers are the containers of a lab, as package lab wants them.
type Containers struct {
	plan     *topologies.Plan
	nodes    []Node
	networks []nsenter.Network
}

// Connect opens the network of every node's container.
func Connect(plan *topologies.Plan, nodes []Node) (*Containers, error) {
	m := &Containers{plan: plan, nodes: nodes, networks: make([]nsenter.Network, len(nodes))}
	return m, nsenter.Each(len(nodes), func(node int) (err error) {
		if m.networks[node], err = nodes[node].Network(); err != nil {
			return fmt.Errorf("node %s: %w", plan.Nodes[node].Name, err)
		}
		return nil
	})
}

// Networks returns the network namespace of each container.
func (m *Containers) Networks() []nsenter.Network { return m.networks }

// Start starts a program in a node's container, as root.
func (m *Containers) Start(node int, command process.Command) (process.Process, error) {
	return m.nodes[node].Start(m.adapt(node, command), "")
}

// HasApplication reports whether a node's image has a program of its own.
func (m *Containers) HasApplication(node int) bool { return m.nodes[node].Application != nil }

// StartApplication starts that program, with the variables that a run event has.
func (m *Containers) StartApplication(node int, output *os.File) (process.Process, error) {
	application := m.nodes[node].Application
	command := daemons.Shell(m.plan, node, cmp.Or(application.Dir, "/"), "")
	command.Args, command.Output = application.Args, output
	return m.nodes[node].Start(m.adapt(node, command), application.User)
}

// adapt gives the host's programs the caller's environment. An image keeps its own.
func (m *Containers) adapt(node int, command process.Command) process.Command {
	if m.plan.Nodes[node].Image != "" {
		command.Env = append(slices.Clip(command.Env), "MESHBED_SCENARIO_DIR="+ScenarioDir)
		return command
	}
	command.Env = slices.DeleteFunc(append(os.Environ(), command.Env...), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return name == "PATH" || name == "HOSTNAME" || name == "TMPDIR"
	})
	return command
}
