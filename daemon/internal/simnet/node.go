package simnet

import (
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/meshbed/meshbed/daemon"
)

// A Node is a Router with a kernel's forwarding table.
type Node struct {
	// Index is the node's place in Network.Nodes.
	Index  int
	Config daemon.Config
	// Router is nil while the node is down.
	Router *daemon.Router
	// Table is what the Router's outputs add up to.
	Table map[netip.Prefix]daemon.Route

	network *Network
	// links holds, for each interface, those that hear it.
	links    [][]link
	starting bool
	deadline time.Duration
	position int
}

func (node *Node) String() string { return fmt.Sprint("n", node.Index+1) }

// Addr is the node's main address.
func (node *Node) Addr() netip.Addr { return node.Config.Interfaces[0].Address }

// Set changes options, each given as "key=value", for the node's next start or
// Reconfigure.
func (node *Node) Set(settings ...string) *Node {
	node.network.t.Helper()
	apply(node.network.t, &node.Config.Options, settings)
	return node
}

func apply(t T, options *daemon.Options, settings []string) {
	t.Helper()
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		if err := options.Set(key, value); err != nil {
			t.Fatalf("%s: %v", key, err)
		}
	}
}

// Start gives the node a new Router, with no state and another seed.
func (node *Node) Start() {
	n := node.network
	n.t.Helper()
	node.Config.Seed = n.Rand.Uint64()
	router, err := daemon.NewRouter(node.Config, n.now)
	if err != nil {
		n.t.Fatalf("%v: %v", node, err)
	}
	node.Router, node.Table, node.starting = router, map[netip.Prefix]daemon.Route{}, false
	node.reschedule()
}

// Reconfigure hands the node's Config to its running Router.
func (node *Node) Reconfigure() {
	n := node.network
	n.t.Helper()
	if err := node.Router.Reconfigure(n.now, node.Config); err != nil {
		n.t.Fatalf("%v: %v", node, err)
	}
	node.reschedule()
}

// Down makes the node fall silent and stop forwarding, until Start.
func (node *Node) Down() {
	node.Router, node.Table, node.starting = nil, nil, false
	node.reschedule()
}

// Stop is Down after an orderly goodbye.
func (node *Node) Stop() {
	node.take(node.Router.Stop(node.network.now))
	if len(node.Table) > 0 {
		node.network.t.Fatalf("%v left routes behind: %v", node, node.Table)
	}
	node.Down()
}

// Status is the Router's status now.
func (node *Node) Status() daemon.Status { return node.Router.Status(node.network.now) }

func (node *Node) take(out daemon.Output) {
	for _, c := range out.Routes {
		if _, held := node.Table[c.Prefix]; c.Removed && !held {
			node.network.t.Fatalf("%v removed %v, which it did not hold", node, c.Prefix)
		} else if c.Removed {
			delete(node.Table, c.Prefix)
		} else {
			node.Table[c.Prefix] = c.Route
		}
	}
	for _, p := range out.Packets {
		node.network.send(end{node, p.Interface}, p.Data)
	}
	node.reschedule()
}
